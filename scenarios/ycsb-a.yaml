# yaml-language-server: $schema=../schema/scenario.schema.json
title: "YCSB A: update heavy"
description: Half reads and half updates, as in a session store. Records are 1,000 bytes, as in YCSB.
keys: 100k
prefill: 100%
keyStyle: ycsb
valueSize: 1000
distribution: zipfian
mix: { read: 50, update: 50 }
