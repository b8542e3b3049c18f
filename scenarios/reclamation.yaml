# yaml-language-server: $schema=../schema/scenario.schema.json
title: Epochs against hazard pointers
description: >-
  One lock-free map, in which every read protects a block and every write retires one, under each way
  of freeing memory. A stalled reader holds back all garbage under epochs, and one block under hazards.
subjects:
  - { subject: bucket-map, label: epochs, options: { reclamation: epochs } }
  - { subject: bucket-map, label: hazards, options: { reclamation: hazards } }
threads: [1, 2]
keys: 65_536
prefill: 75%
mix: { read: 50, insert: 10, remove: 10, update: 30 }
workloads:
  - name: no stall
  - name: stalled reader
    description: One more thread stands still in the middle of a read for each whole run.
    stalledReader: true
