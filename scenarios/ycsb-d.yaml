# yaml-language-server: $schema=../schema/scenario.schema.json
title: "YCSB D: read latest"
description: New records are inserted, and the newest are read most. Records are 1,000 bytes, as in YCSB.
keys: 100k
prefill: 100%
keyStyle: ycsb
valueSize: 1000
distribution: latest
mix: { read: 95, insert: 5 }
