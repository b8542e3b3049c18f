# yaml-language-server: $schema=../schema/scenario.schema.json
title: "YCSB E: short ranges"
description: Scans of up to 100 records, with a few inserts. It needs an ordered map. Records are 1,000 bytes, as in YCSB.
keys: 100k
prefill: 100%
keyStyle: ycsb
valueSize: 1000
distribution: zipfian
mix: { scan: 95, insert: 5 }
maxScanLength: 100
