# yaml-language-server: $schema=./node_modules/threadmill/schema/scenario.schema.json
title: My map against the built-in ones
subjects:
  - ./threadmill.adapter.mjs # a path is relative to this file
  - lockfree-map
  - mutex-map
threads: [1, 2]
keys: 64k
prefill: 75%
mix: { read: 90, insert: 5, remove: 5 }
distribution: uniform # or zipfian, latest, hotspot
duration: 200ms
runs: 5
