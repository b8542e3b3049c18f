# yaml-language-server: $schema=../schema/scenario.schema.json
title: 98% reads on a map that is three quarters full
description: A cache or an index that is seldom written. The mix is conc-map-bench's ReadHeavy.
subjects:
  - lockfree-map
  - { subject: lockfree-map, batch: 64 }
  - mutex-map
  - sharded-map
  - rcu-map
  - trie-map
  - skip-map
  - btree-map
  - message-map
  - private-map
keys: 65_536
prefill: 75%
mix: { read: 98, insert: 1, remove: 1 }
