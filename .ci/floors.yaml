# yaml-language-server: $schema=../schema/scenario.schema.json
# Far below the published ratios, so that only a clear regression breaks one.
title: Floors for our own CI
workloads:
  - name: maps
    use: read-heavy
    subjects: [lockfree-map, mutex-map, private-map]
  - name: allocators
    kind: allocator
    subjects: [ring, heap]
    rows: [{ iterations: 100k, bufferSize: 1KiB, maxBuffers: 64 }]
floors:
  - { subject: lockfree-map, of: private-map, atLeast: 0.5x, threads: 1, workload: maps }
  - { subject: lockfree-map, of: mutex-map, atLeast: 1.1x, threads: 2, workload: maps }
  - { subject: ring, of: heap, atLeast: 0.6x, workload: allocators }
