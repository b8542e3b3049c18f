# yaml-language-server: $schema=../../schema/scenario.schema.json
title: The read-heavy mix on larger maps and on strings
latency: false
workloads:
  - name: 100,000 keys
    use: read-heavy
    keys: 100k
    subjects: &large [lockfree-map, mutex-map, sharded-map, trie-map, skip-map, btree-map, private-map]
    threads: 2
  - name: a million keys
    use: read-heavy
    keys: 1M
    subjects: *large
  - name: string keys
    use: read-heavy
    keyType: string
    subjects: [lockfree-map, mutex-map, sharded-map, trie-map, skip-map, btree-map, message-map, private-map]
    threads: 2
  - name: string keys and values
    description: The sharedmap package takes nothing else.
    use: read-heavy
    keyType: string
    valueType: string
    subjects: [lockfree-map, ../../examples/third-party/sharedmap.mjs, message-map]
    threads: 2
