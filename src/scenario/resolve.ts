// Turns layers of settings into a workload: fills in the defaults, and refuses what cannot run.
import { InputError } from '../base/errors.js';
import { type Layer, layerWith, mergeLayers, type WorkloadDraft } from './draft.js';
import { grouped, mixOfWeights } from './fields.js';
import { prefilledKeys, ringRemoves, trendOf } from './key-space.js';
import { LIMITS } from './limits.js';
import type { Settings } from './schema.js';
import type { AllocatorCase, MapWorkload, Mix, SubjectChoice, Workload } from './workload.js';

type Field = keyof Settings;
type Kind = Workload['kind'];

export const DEFAULT_MIX = mixOfWeights({ read: 98, insert: 1, remove: 1 });
const DEFAULT_DURATION_MS = 300;
const DEFAULT_RUNS = 5;
const DEFAULT_THREADS = [1, 2];
const DEFAULT_ROWS: NonNullable<Settings['rows']> = [
  { iterations: 100_000, bufferSize: 64, maxBuffers: 64 },
  { iterations: 100_000, bufferSize: 1024, maxBuffers: 64 },
];

const NOT_FOR_MAPS: Field[] = ['capacity', 'rows', 'style', 'only', 'modes'];
const FIELDS: Record<Exclude<Kind, 'map'>, Field[]> = {
  allocator: ['kind', 'subjects', 'runs', 'rows', 'style', 'ops'],
  queue: ['kind', 'subjects', 'runs', 'threads', 'capacity', 'duration', 'ops'],
  primitives: ['kind', 'only', 'duration'],
  check: ['kind', 'subjects', 'modes', 'duration'],
};

export function appliesTo(field: Field, kind: Kind): boolean {
  return kind === 'map' ? !NOT_FOR_MAPS.includes(field) : FIELDS[kind].includes(field);
}

export function kindOf(layers: readonly Layer[]): Kind {
  return layerWith(layers, 'kind')?.settings.kind ?? 'map';
}

/** Its `subjects` are empty where the scenario names none. */
export function resolveWorkload({ name, description, layers }: WorkloadDraft): Workload {
  const kind = kindOf(layers);
  const settings = mergeLayers(layers);
  const { duration, ops, runs = DEFAULT_RUNS } = settings;
  const refuse = (fields: Field[], cause: string) => {
    const layer = layerWith(layers, ...fields);
    const field = fields.find((each) => layer?.settings[each] !== undefined);
    return layer && field ? layer.blame([field], cause) : new InputError(cause);
  };
  const base = { name, description };
  if (kind === 'primitives') return { ...base, kind, durationMs: duration ?? 200, only: settings.only };

  const subjects = subjectsOf(layers);
  if (kind === 'check')
    return {
      ...base,
      kind,
      subjects,
      modes: settings.modes ?? ['stress', 'explore'],
      timeMs: duration ?? 1000,
    };
  const durationMs = duration ?? (ops === undefined ? DEFAULT_DURATION_MS : undefined);
  if (kind === 'map') {
    const workload: MapWorkload = { ...base, kind, subjects, runs, durationMs, ops, ...mapFields(settings) };
    const fault = faultInMap(workload);
    if (fault) throw refuse(...fault);
    return workload;
  }

  if (ops === 'fill') throw refuse(['ops'], '"fill" is only for maps');
  if (kind === 'queue') {
    const { threads = [2], capacity = 1024 } = settings;
    return { ...base, kind, subjects, runs, threads, capacity, durationMs, ops };
  }
  const cases = (settings.rows ?? DEFAULT_ROWS).map(
    ({ iterations, bufferSize, maxBuffers, style = settings.style ?? 'fixed' }): AllocatorCase => ({
      style,
      iterations: ops ?? iterations,
      bufferSize,
      maxBuffers,
    }),
  );
  if (cases.some(({ bufferSize, maxBuffers }) => bufferSize * maxBuffers > LIMITS.heldBytes)) {
    throw refuse(
      ['rows'],
      `bufferSize times maxBuffers is over the limit of ${LIMITS.heldBytes / 2 ** 20}MiB`,
    );
  }
  return {
    ...base,
    kind,
    subjects,
    runs,
    cases: [...new Map(cases.map((row) => [JSON.stringify(row), row])).values()],
  };
}

function subjectsOf(layers: readonly Layer[]): SubjectChoice[] {
  const layer = layerWith(layers, 'subjects');
  return (layer?.settings.subjects ?? []).map((entry, index) => ({
    ...entry,
    options: entry.options ?? {},
    folder: layer?.folder ?? '.',
    blame: (cause) => (layer as Layer).blame(['subjects', index], cause),
  }));
}

function mapFields(settings: Settings) {
  const { mix = DEFAULT_MIX, minScanLength = 1 } = settings;
  return {
    threads: settings.threads ?? DEFAULT_THREADS,
    keys: settings.keys ?? 65_536,
    prefill: settings.prefill ?? naturalPrefill(mix, settings.ops),
    initialCapacity: settings.initialCapacity,
    mix,
    distribution: settings.distribution ?? 'uniform',
    zipfConstant: settings.zipfConstant ?? 0.99,
    hotKeys: settings.hotKeys ?? 0.2,
    hotOps: settings.hotOps ?? 0.8,
    minScanLength,
    maxScanLength: settings.maxScanLength ?? Math.max(100, minScanLength),
    keyType: settings.keyType,
    keyStyle: settings.keyStyle ?? 'id',
    valueType: settings.valueType,
    valueSize: settings.valueSize,
    warmupMs: settings.warmup,
    rate: settings.rate,
    batch: settings.batch,
    latency: settings.latency ?? true,
    validate: settings.validate ?? true,
    stalledReader: settings.stalledReader ?? false,
  } satisfies Partial<MapWorkload>;
}

// The occupancy at which the mix itself leaves a map.
function naturalPrefill(mix: Mix, ops: Settings['ops']): number {
  if (ops === 'fill') return 0;
  if (mix.upsert > 0) return mix.upsert / (mix.upsert + mix.remove - ringRemoves(mix));
  return mix.remove > 0 && trendOf(mix) === 'steady' ? 0.75 : 1;
}

function faultInMap(workload: MapWorkload): [Field[], string] | undefined {
  const { keys, mix, ops, threads, valueSize = 0 } = workload;
  const trend = trendOf(mix);
  const mostThreads = Math.max(...threads);
  if (workload.valueType === 'int' && valueSize > 0) {
    return [['valueSize', 'valueType'], 'integer values have no size. Leave it out, or use string or bytes'];
  }
  if (keys * valueSize > LIMITS.dataBytes) {
    const cause = `${grouped(keys)} values of ${grouped(valueSize)} bytes are over the limit of ${LIMITS.dataBytes / 2 ** 30}GiB`;
    return [['valueSize', 'keys'], cause];
  }
  if (workload.minScanLength > workload.maxScanLength) {
    return [['minScanLength', 'maxScanLength'], 'the shortest scan is longer than the longest'];
  }
  if (ops === 'fill' && (trend !== 'growing' || mix.upsert > 0 || prefilledKeys(workload) === keys)) {
    const cause =
      '"ops: fill" needs absent keys, and a mix with more inserts than removes and no upserts. Give a duration or a number of ops';
    return [['ops', 'mix', 'prefill'], cause];
  }
  if (trend === 'shrinking' && prefilledKeys(workload) < mostThreads) {
    const cause = `the mix removes more than it inserts, so each of ${mostThreads} threads needs a key at the start. Raise keys or prefill`;
    return [['prefill', 'keys', 'mix'], cause];
  }
  return undefined;
}
