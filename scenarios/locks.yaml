title: Locks, barriers and channels
description: >-
  What the library's ways to wait cost, and how evenly they serve the threads.
threads: [1, 2]
duration: 150ms
runs: 3
workloads:
  - { name: empty section, kind: lock }
  - { name: short section, kind: lock, criticalSection: 1us }
  - { name: mostly reads, kind: lock, criticalSection: 1us, mix: { read: 95, write: 5 } }
  - { name: barrier, kind: barrier, threads: 2 }
  - name: channel
    kind: queue
    threads: 2
    subjects:
      - channel
      - { subject: channel, label: channel (blocking), options: { blocking: true } }
