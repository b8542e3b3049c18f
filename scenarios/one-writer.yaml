# yaml-language-server: $schema=../schema/scenario.schema.json
title: Readers beside one writer
description: >-
  A routing table or a set of flags: a small map that one thread changes 500 times a second, while the
  others read it flat out. A batch of reads shares one snapshot of rcu-map, or one pin of lockfree-map.
subjects:
  - lockfree-map
  - { subject: lockfree-map, batch: 64 }
  - rcu-map
  - { subject: rcu-map, label: rcu-map (snapshots), batch: 64 }
  - sharded-map
  - mutex-map
threads: [2, 4]
keys: 1k
groups:
  - { name: writer, threads: 1, mix: { upsert: 100 }, rate: 500 }
  - { name: readers, mix: { read: 100 } }
