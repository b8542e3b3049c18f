// What the published results consist of. Each name is a file in results/.

const THROUGHPUT_ONLY = ['--no-latency'];
const TWO_THREADS = [...THROUGHPUT_ONLY, '--threads', '2'];

/** The arguments of `threadmill run` for each NAME.json. */
export const RUNS = {
  'read-heavy': ['read-heavy', '--runs', '9', '--duration', '200ms'],
  exchange: ['exchange', ...TWO_THREADS],
  'rapid-grow': ['rapid-grow', ...TWO_THREADS, '--runs', '3'],
  'one-writer': ['one-writer', '--threads', '2', '--duration', '200ms'],
  'read-share': ['read-share', ...THROUGHPUT_ONLY, '--runs', '3', '--warmup', '200ms'],
  scale: ['scripts/publish/scale.yaml'],
  strings: ['scripts/publish/strings.yaml'],
  records: ['scripts/publish/records.yaml'],
  'resize-latency': ['resize-latency', '--threads', '1'],
  reclamation: ['reclamation', ...TWO_THREADS],
  locks: ['locks', ...THROUGHPUT_ONLY],
  primitives: ['primitives'],
  ringal: ['ringal', '--runs', '3'],
  malloc: ['scripts/publish/malloc.yaml'],
};

/** The scenario that `threadmill profile` counts for each name, and the file that it makes. */
export const PROFILES = {
  'counts-baseline': { scenario: '.ci/counts.yaml', file: '.ci/counts.json' },
  counts: { scenario: 'scripts/publish/counts.yaml', file: 'results/counts.json' },
};

/** The script whose output is each NAME.txt. */
export const SCRIPTS = {
  values: ['scripts/bench/values.js'],
  'map-reads': ['scripts/bench/map-reads.js'],
  'ring-objects': ['scripts/bench/ring-objects.js'],
  cliffs: ['scripts/bench/cliffs.js'],
  harness: ['scripts/bench/harness.js'],
  startup: ['scripts/bench/startup.js'],
  explorer: ['scripts/bench/explorer.js'],
  'scaling-model': ['scripts/bench/scaling-model.js'],
  'map-memory': ['scripts/bench/map-memory.js'],
  verify: ['scripts/bench/verify.js'],
  gate: ['scripts/bench/gate.js'],
  gallery: ['scripts/gallery.js'],
  mutation: ['scripts/mutation/run.js'],
  'long-check': ['scripts/long-check.js'],
};

const LONG_SCRIPTS = ['gate', 'gallery', 'mutation', 'long-check'];

/** Names that stand for several parts. Whatever moves the published counts moves the baseline too. */
export const GROUPS = {
  counts: Object.keys(PROFILES),
  timed: Object.keys({ ...RUNS, ...SCRIPTS }).filter((name) => !LONG_SCRIPTS.includes(name)),
};
