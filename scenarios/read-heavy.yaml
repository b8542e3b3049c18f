# yaml-language-server: $schema=../schema/scenario.schema.json
title: 98% reads on a map that is three quarters full
description: A cache or an index that is seldom written. The mix is conc-map-bench's ReadHeavy.
keys: 65_536
prefill: 75%
mix: { read: 98, insert: 1, remove: 1 }
