# yaml-language-server: $schema=../schema/scenario.schema.json
title: Insert latency while a map grows from empty
description: >-
  A tiny map takes a million keys. Incremental resize spreads the copying over many inserts, and
  blocking resize does it all in one. The worst insert tells them apart.
subjects:
  - { subject: lockfree-map, label: incremental, options: { resize: incremental } }
  - { subject: lockfree-map, label: blocking, options: { resize: blocking } }
threads: [1, 2]
keys: 1_000_000
prefill: 0%
initialCapacity: 16
ops: fill
mix: { insert: 100 }
runs: 7
