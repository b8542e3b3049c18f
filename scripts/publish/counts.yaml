# yaml-language-server: $schema=../../schema/scenario.schema.json
title: What an operation of each map does
workloads:
  - name: read-heavy
    use: read-heavy
    threads: [2, 16, 64]
    subjects:
      [
        lockfree-map,
        mutex-map,
        sharded-map,
        rcu-map,
        trie-map,
        skip-map,
        btree-map,
        bucket-map,
        message-map,
        private-map,
      ]
