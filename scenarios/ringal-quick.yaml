# yaml-language-server: $schema=../schema/scenario.schema.json
title: RingAl's allocator tables, at a hundredth of the iterations
description: >-
  A producer allocates a buffer, writes a random number of bytes to it and sends it through a channel.
  A consumer holds a batch of buffers, then releases them all.
kind: allocator
subjects: [ring, heap]
runs: 5
rows:
  - { iterations: 100k, bufferSize: 64, maxBuffers: 64 }
  - { iterations: 100k, bufferSize: 1KiB, maxBuffers: 64 }
  - { iterations: 100k, bufferSize: 1KiB, maxBuffers: 1024 }
  - { iterations: 10k, bufferSize: 64KiB, maxBuffers: 64 }
  - { iterations: 10k, bufferSize: 128KiB, maxBuffers: 1024 }
workloads:
  - name: fixed
    description: Each buffer asks for its size up front.
    style: fixed
  - name: extendable
    description: Each buffer starts empty and grows by 64 bytes at a time.
    style: extendable
  - name: post-message
    description: >-
      Against a fresh buffer for each message, transferred with postMessage. The ring's offsets go through a
      channel in shared memory, so this mostly compares the two channels.
    subjects: [ring, post-message]
    rows: &messages
      - { iterations: 20k, bufferSize: 64, maxBuffers: 64 }
      - { iterations: 20k, bufferSize: 1KiB, maxBuffers: 64 }
      - { iterations: 1k, bufferSize: 64KiB, maxBuffers: 64 }
  - name: both by postMessage
    description: The same, with the ring's offsets sent by postMessage too, so that only the allocators differ.
    subjects: [ring-post-message, post-message]
    rows: *messages
