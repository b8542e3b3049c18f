format: 1
name: released
title: One workload of each kind
seed: 7
runs: 2
workloads:
  - name: maps
    subjects:
      - ./adapters/starter.mjs
      - { subject: lockfree-map, label: batched, batch: 16, options: { resize: blocking } }
      - mutex-map
    threads: [1, 2]
    keys: 1k
    mix: { read: 80, upsert: 10, remove: 10 }
    distribution: zipfian
    duration: 20ms
    warmup: 10ms
  - name: buffers
    kind: allocator
    subjects: [ring, heap]
    rows: [{ iterations: 2k, bufferSize: 64, maxBuffers: 8, style: extendable }]
  - { name: items, kind: queue, subjects: [./adapters/spsc.mjs], capacity: 64, ops: 5k }
  - { name: pieces, kind: primitives, only: [pin], duration: 20ms }
  - { name: races, kind: check, subjects: [./adapters/starter.mjs], modes: [explore], duration: 100ms }
floors:
  - { subject: batched, of: mutex-map, atLeast: 0.01x, threads: 1, workload: maps }
