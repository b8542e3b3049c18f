# yaml-language-server: $schema=../schema/scenario.schema.json
title: "YCSB B: read mostly"
description: Reads with a few updates, as in photo tagging. Records are 1,000 bytes, as in YCSB.
keys: 100k
prefill: 100%
keyStyle: ycsb
valueSize: 1000
distribution: zipfian
mix: { read: 95, update: 5 }
