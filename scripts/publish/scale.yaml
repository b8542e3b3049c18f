# yaml-language-server: $schema=../../schema/scenario.schema.json
title: The read-heavy mix on larger maps
latency: false
duration: 200ms
warmup: 250ms
workloads:
  - name: 100,000 keys
    use: read-heavy
    keys: 100k
    subjects:
      [
        lockfree-map,
        mutex-map,
        sharded-map,
        trie-map,
        skip-map,
        btree-map,
        ../../examples/third-party/lmdb.mjs,
        private-map,
      ]
    threads: 2
  - name: a million keys
    use: read-heavy
    keys: 1M
    subjects: [lockfree-map, mutex-map, sharded-map, trie-map, skip-map, btree-map, private-map]
