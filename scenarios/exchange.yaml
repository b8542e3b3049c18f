# yaml-language-server: $schema=../schema/scenario.schema.json
title: Inserts and removes in equal measure, 90% writes
description: Threads hand data to each other through the map. The mix is conc-map-bench's Exchange.
keys: 65_536
prefill: 75%
mix: { read: 10, insert: 40, remove: 40, update: 10 }
