# yaml-language-server: $schema=../schema/scenario.schema.json
# After a change that is meant to move them: node scripts/publish.js counts-baseline
title: Counts for our own CI
workloads:
  - name: reads
    use: read-heavy
    subjects: [lockfree-map, mutex-map, sharded-map, rcu-map, trie-map, skip-map, btree-map]
    threads: 2
    keys: 4096
    ops: 4000
  - name: writes
    use: exchange
    subjects: [lockfree-map, sharded-map, trie-map, skip-map, btree-map]
    threads: 2
    keys: 4096
    ops: 4000
  - name: allocators
    kind: allocator
    subjects: [ring, heap]
    rows: [{ iterations: 4000, bufferSize: 4KiB, maxBuffers: 64 }]
