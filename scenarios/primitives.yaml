# yaml-language-server: $schema=../schema/scenario.schema.json
title: What the small pieces cost on one thread
description: >-
  Pinning, protecting, tagging, allocating and locking, with no contention and a warm cache. Each is
  timed through tinybench in a worker of its own, in batches, since a call costs less than a clock read.
kind: primitives
duration: 200ms
