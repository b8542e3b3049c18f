/** The parts of a report, in order. A selection may name some of them. */
export const PARTS = [
  'intro',
  'parameters',
  'description',
  'throughput',
  'throughput-chart',
  'latency',
  'latency-chart',
  'histogram',
  'memory',
  'counts',
  'lines',
  'scaling',
  'functions',
  'checks',
  'failures',
  'skipped',
  'warnings',
  'key-findings',
  'system',
] as const;

export type Part = (typeof PARTS)[number];

export const FORMATS = ['table', 'md', 'html', 'csv', 'hgrm', 'json'] as const;

export type Format = (typeof FORMATS)[number];
