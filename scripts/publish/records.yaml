# yaml-language-server: $schema=../../schema/scenario.schema.json
title: YCSB and a document store, beside lmdb
latency: false
threads: 2
duration: 150ms
warmup: 400ms
runs: 6
subjects:
  - lockfree-map
  - sharded-map
  - &lmdb ../../examples/third-party/lmdb.mjs
  # Its README advises many writes in one transaction.
  - &batches { subject: *lmdb, batch: 64 }
workloads:
  - use: ycsb-a
  - use: ycsb-b
  - { use: ycsb-c, subjects: [lockfree-map, sharded-map, btree-map, *lmdb] }
  # These two grow, so each run has a fresh map, which is slow at first. Longer runs outlast that.
  - { use: ycsb-d, duration: 1500ms, runs: 3 }
  - { use: ycsb-e, duration: 1500ms, runs: 3, subjects: [btree-map, skip-map, *lmdb, *batches] }
  - use: ycsb-f
  - use: workspace
