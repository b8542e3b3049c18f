# yaml-language-server: $schema=../../schema/scenario.schema.json
title: The read-heavy mix with string keys
latency: false
duration: 150ms
warmup: 300ms
runs: 6
keyType: string
workloads:
  - name: string keys
    use: read-heavy
    subjects:
      - lockfree-map
      - { subject: lockfree-map, batch: 64 }
      - sharded-map
      - btree-map
      - message-map
      - &lmdb ../../examples/third-party/lmdb.mjs
      - private-map
  - name: fresh keys
    use: read-heavy
    freshKeys: true
    subjects: [lockfree-map, sharded-map, *lmdb, private-map]
    threads: 1
  - name: string values
    description: The sharedmap package takes nothing else.
    use: read-heavy
    valueType: string
    subjects: [lockfree-map, sharded-map, *lmdb, ../../examples/third-party/sharedmap.mjs]
    threads: 2
  - name: object values
    use: read-heavy
    valueType: object
    subjects: [lockfree-map, sharded-map, *lmdb]
    threads: 2
