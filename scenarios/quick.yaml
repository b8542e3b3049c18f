# yaml-language-server: $schema=../schema/scenario.schema.json
title: A quick tour
description: >-
  Short runs of two mixes on the maps and two rows on the allocators, then a short check.
  For figures to rely on, run the full scenarios.
runs: 3
workloads:
  - use: read-heavy
    subjects: &maps [lockfree-map, message-map, private-map]
    duration: 100ms
  - use: exchange
    subjects: *maps
    duration: 100ms
