# yaml-language-server: $schema=../schema/scenario.schema.json
title: From all reads to none
description: Every thread reads and updates a small map, with an ever smaller share of reads.
subjects:
  - lockfree-map
  - rcu-map
  - { subject: rcu-map, label: rcu-map (snapshots), batch: 64 }
  - sharded-map
  - mutex-map
threads: 2
keys: 1k
mix: { update: 100 }
duration: 100ms
sweep:
  reads: [100%, 99.9%, 99%, 90%, 50%, 0%]
