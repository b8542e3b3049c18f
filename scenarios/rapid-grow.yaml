# yaml-language-server: $schema=../schema/scenario.schema.json
title: An empty map fills, 80% inserts
description: >-
  Threads gather data into a map that was created with room for it, until every key is present.
  The mix is conc-map-bench's RapidGrow.
keys: 1_000_000
prefill: 0%
ops: fill
mix: { read: 5, insert: 80, remove: 5, update: 10 }
