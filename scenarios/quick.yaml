# yaml-language-server: $schema=../schema/scenario.schema.json
title: A quick tour
description: Short runs of maps and allocators. For figures to rely on, run a full scenario.
runs: 3
# Starting workers is most of the tour's time, so only its first table has several forks.
forks: 1
workloads:
  - use: read-heavy
    description: 98% of the operations on a map are reads.
    forks: 3
    subjects: &maps [lockfree-map, mutex-map, rcu-map, message-map, private-map]
    duration: 100ms
  - use: exchange
    description: 90% of the operations on a map are writes.
    subjects: *maps
    threads: 2
    duration: 100ms
  - name: fixed buffers
    description: Each buffer asks for its size up front.
    kind: allocator
    subjects: [ring, heap]
    runs: 5
    rows: &rows
      - { iterations: 300k, bufferSize: 64, maxBuffers: 64 }
      - { iterations: 300k, bufferSize: 1KiB, maxBuffers: 64 }
  - name: extendable buffers
    description: Each buffer starts empty and grows by 64 bytes.
    kind: allocator
    style: extendable
    subjects: [ring, heap]
    runs: 5
    rows: *rows
  - name: check
    kind: check
    subjects: [lockfree-map, ring]
    duration: 700ms
