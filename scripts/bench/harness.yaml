title: What the harness costs, and whether it measures a known time right
threads: 1
duration: 200ms
subjects: [./subjects/nothing.js]
workloads:
  - { name: read-heavy, use: read-heavy, validate: false }
  - { name: exchange, use: exchange, validate: false }
  - { name: zipfian, distribution: zipfian, keys: 1M, validate: false }
  - { name: string keys, keyType: string, validate: false }
  - name: read-heavy in a group
    use: read-heavy
    validate: false
    groups: [{ name: all }]
  - name: spinning
    keys: 100
    subjects:
      - { subject: ./subjects/spinning.js, label: 2 µs, options: { microseconds: 2 } }
      - { subject: ./subjects/spinning.js, label: 50 µs, options: { microseconds: 50 } }
