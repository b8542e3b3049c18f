# yaml-language-server: $schema=../schema/scenario.schema.json
title: "An editor's document store: path keys, kilobyte values"
description: >-
  Analysis threads read open documents while the editor opens, edits and closes them.
  A few documents get most of the attention.
keys: 4096
prefill: 50%
keyStyle: path
valueSize: 4KiB
distribution: zipfian
# Inserts open a document, updates edit one, and removes close one.
mix: { read: 90, update: 8, insert: 1, remove: 1 }
