# yaml-language-server: $schema=../../schema/scenario.schema.json
title: The allocators beside @thi.ng/malloc behind a mutex
kind: allocator
subjects:
  - ring
  - heap
  # Its `free` searches the live blocks, so a small pool suits it. In one too small, the producer waits.
  - {
      subject: &pool ../../examples/third-party/thing-malloc.mjs,
      label: small pool,
      options: { buffers: 64 },
    }
  - { subject: *pool, label: larger pool, options: { buffers: 256 } }
runs: 3
rows:
  - { iterations: 1M, bufferSize: 64, maxBuffers: 64 }
  - { iterations: 1M, bufferSize: 1KiB, maxBuffers: 64 }
  - { iterations: 200k, bufferSize: 64KiB, maxBuffers: 64 }
