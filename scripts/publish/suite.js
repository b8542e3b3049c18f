// What the published results consist of. Each name is a file in results/.

const THROUGHPUT_ONLY = ['--no-latency'];
const TWO_THREADS = [...THROUGHPUT_ONLY, '--threads', '2'];

/** The arguments of `threadmill run` for each NAME.json. */
export const RUNS = {
  'read-heavy': ['read-heavy', '--runs', '9', '--duration', '200ms'],
  exchange: ['exchange', ...THROUGHPUT_ONLY],
  'rapid-grow': ['rapid-grow', ...TWO_THREADS],
  'one-writer': ['one-writer', '--threads', '2', '--runs', '5', '--forks', '5', '--duration', '200ms'],
  'read-share': ['read-share', ...THROUGHPUT_ONLY, '--runs', '4', '--forks', '4'],
  scale: ['scripts/publish/scale.yaml'],
  ycsb: [...'abcdef'].map((letter) => `ycsb-${letter}`).concat(TWO_THREADS, '--duration', '200ms'),
  workspace: ['workspace', ...TWO_THREADS],
  'resize-latency': ['resize-latency', '--threads', '1'],
  reclamation: ['reclamation', ...TWO_THREADS],
  primitives: ['primitives'],
  ringal: ['ringal', '--runs', '3'],
};

/** The scenario that `threadmill profile` counts for each name, and the file that it makes. */
export const PROFILES = {
  'counts-baseline': { scenario: '.ci/counts.yaml', file: '.ci/counts.json' },
  counts: { scenario: 'scripts/publish/counts.yaml', file: 'results/counts.json' },
};

/** The script whose output is each NAME.txt. */
export const SCRIPTS = {
  harness: ['scripts/bench/harness.js'],
  'scaling-model': ['scripts/bench/scaling-model.js'],
  'map-memory': ['scripts/bench/map-memory.js'],
  startup: ['scripts/bench/startup.js'],
  verify: ['scripts/bench/verify.js'],
  explorer: ['scripts/bench/explorer.js'],
  gate: ['scripts/bench/gate.js'],
  gallery: ['scripts/gallery.js'],
  mutation: ['scripts/mutation/run.js'],
  'long-check': ['scripts/long-check.js'],
};
