// Fills in the defaults of a map's workload, and refuses what cannot run.
import { hotDefaults } from '../../../scenario/distributions.js';
import { DEFAULT_MIX, grouped } from '../../../scenario/fields.js';
import { prefilledKeys, ringRemoves, trendOf } from '../../../scenario/key-space.js';
import { LIMITS } from '../../../scenario/limits.js';
import type { Field, Workload } from '../../../scenario/resolve.js';
import type { Settings } from '../../../scenario/schema.js';
import type { MapWorkload, Mix } from '../../../scenario/workload.js';

const DEFAULT_THREADS = [1, 2];

export function mapWorkload({ settings, durationMs, refuse }: Workload): MapWorkload {
  const workload: MapWorkload = { durationMs, ops: settings.ops, ...mapFields(settings) };
  const fault = faultInMap(workload);
  if (fault) throw refuse(...fault);
  return workload;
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
    hotKeys: settings.hotKeys ?? hotDefaults(settings.distribution).hotKeys,
    hotOps: settings.hotOps ?? hotDefaults(settings.distribution).hotOps,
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
