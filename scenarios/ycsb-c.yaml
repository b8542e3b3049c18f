# yaml-language-server: $schema=../schema/scenario.schema.json
title: "YCSB C: read only"
description: Reads alone, as in a profile cache. Records are 1,000 bytes, as in YCSB.
keys: 100k
prefill: 100%
keyStyle: ycsb
valueSize: 1000
distribution: zipfian
mix: { read: 100 }
