/** What a scenario or a flag may ask for. docs/scenarios.md states each of these. */
export const LIMITS = {
  threads: 256,
  keys: 20_000_000,
  valueSize: 16 * 2 ** 20,
  /** Keys times value size. */
  dataBytes: 2 * 2 ** 30,
  ops: 1e12,
  rate: 1e9,
  runs: 1000,
  durationMs: 24 * 3_600_000,
  scanLength: 1_000_000,
  batch: 65_536,
  zipfConstant: 10,
  maxBuffers: 2 ** 20,
  /** Buffer size times max buffers. */
  heldBytes: 2 ** 28,
  subjects: 64,
  workloads: 100,
  groups: 16,
  /** The rows of a run that come from sweeps. */
  sweptRows: 1000,
  fileBytes: 2 ** 20,
  /** The words, numbers and marks of a YAML file. */
  tokens: 50_000,
  /** In a JSON file. Only a result can be large enough to reach them. */
  jsonValues: 1_500_000,
  jsonCollections: 250_000,
  nesting: 32,
  /** How often the aliases of a YAML file are expanded, those within others included. */
  aliases: 2000,
} as const;
