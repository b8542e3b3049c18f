# yaml-language-server: $schema=./node_modules/threadmill/schema/scenario.schema.json
title: My structure
kind: KIND
subjects:
  - ./threadmill.adapter.mjs # a path is relative to this file; `threadmill list` has others to compare with
runs: 5
