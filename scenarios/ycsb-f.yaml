# yaml-language-server: $schema=../schema/scenario.schema.json
title: "YCSB F: read-modify-write"
description: Half of the operations read a record and write it back changed. Records are 1,000 bytes, as in YCSB.
keys: 100k
prefill: 100%
keyStyle: ycsb
valueSize: 1000
distribution: zipfian
mix: { read: 50, rmw: 50 }
