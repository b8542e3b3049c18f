// Fills in the defaults of a map's workload, and refuses what cannot run.
import { hotDefaults } from '../../../scenario/distributions.js';
import { DEFAULT_MIX, grouped, mixOfWeights } from '../../../scenario/fields.js';
import { threadCountsFor } from '../../../scenario/groups.js';
import { byGroup, prefilledKeys, ringRemoves, trendOf } from '../../../scenario/key-space.js';
import { LIMITS } from '../../../scenario/limits.js';
import { withReads } from '../../../scenario/read-share.js';
import type { Field, Workload } from '../../../scenario/resolve.js';
import type { Settings } from '../../../scenario/schema.js';
import { type MapWorkload, type Mix, OPERATIONS } from '../../../scenario/workload.js';

const DEFAULT_THREADS = [1, 2];

export function mapWorkload(given: Workload): MapWorkload {
  const { settings, durationMs, refuse } = given;
  const { mix = DEFAULT_MIX, groups, ops } = settings;
  const mixed = (shared: Mix) => {
    const filled = groups?.map((group) => ({ ...group, mix: group.mix ?? shared }));
    return { mix: filled ? meanMix(filled) : shared, groups: filled };
  };
  const misuse = faultInMixes(settings);
  if (misuse) throw refuse(...misuse);
  const workload: MapWorkload = {
    ...{ durationMs, ops, ...mapFields(settings) },
    ...mixed(withReads(mix, given)),
    threads: groups ? threadCountsFor(groups, given) : (settings.threads ?? DEFAULT_THREADS),
    // From the mix as it was written, so that a sweep of reads changes nothing else.
    prefill: settings.prefill ?? naturalPrefill(mixed(mix).mix, ops),
  };
  const fault = faultInMap(workload);
  if (fault) throw refuse(...fault);
  return workload;
}

function meanMix(groups: { mix: Mix }[]): Mix {
  const sums = OPERATIONS.map((name) => [name, groups.reduce((sum, { mix }) => sum + mix[name], 0)]);
  return mixOfWeights(Object.fromEntries(sums));
}

function faultInMixes({ groups, reads, rate, ops }: Settings): [Field[], string] | undefined {
  if (reads !== undefined && groups?.every((group) => group.mix))
    return [['reads'], "it changes the workload's mix, and every group has a mix of its own"];
  if (groups && rate !== undefined)
    return [['rate'], 'a workload with groups has no rate of its own. Give it to a group'];
  if (groups && ops === 'fill')
    return [['ops'], '"fill" does not go with groups. Give a duration or a number of ops'];
  return undefined;
}

function mapFields(settings: Settings) {
  const { minScanLength = 1 } = settings;
  return {
    keys: settings.keys ?? 65_536,
    initialCapacity: settings.initialCapacity,
    distribution: settings.distribution ?? 'uniform',
    zipfConstant: settings.zipfConstant ?? 0.99,
    hotKeys: settings.hotKeys ?? hotDefaults(settings.distribution).hotKeys,
    hotOps: settings.hotOps ?? hotDefaults(settings.distribution).hotOps,
    minScanLength,
    maxScanLength: settings.maxScanLength ?? Math.max(100, minScanLength),
    keyType: settings.keyType,
    keyStyle: settings.keyStyle ?? 'id',
    freshKeys: settings.freshKeys ?? false,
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
  if (mix.upsert > 0) return mix.upsert / (mix.upsert + mix.remove - ringRemoves({ mix }));
  return mix.remove > 0 && trendOf({ mix }) === 'steady' ? 0.75 : 1;
}

function faultInMap(workload: MapWorkload): [Field[], string] | undefined {
  const { keys, mix, ops, threads, valueSize = 0 } = workload;
  const trend = trendOf(workload);
  const mostThreads = Math.max(...threads);
  if (workload.valueType === 'int' && valueSize > 0) {
    return [['valueSize', 'valueType'], 'integer values have no size. Leave it out, or use string or bytes'];
  }
  if (workload.valueType === 'object' && valueSize > 0) {
    return [
      ['valueSize', 'valueType'],
      'object values have seven fields, and no other size. Leave it out, or use string or bytes',
    ];
  }
  if (workload.freshKeys && workload.keyType === 'int') {
    return [['freshKeys', 'keyType'], 'only string keys can be built afresh, and these are integers'];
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
  if (byGroup(workload).map(trendOf).includes('shrinking') && prefilledKeys(workload) < mostThreads) {
    const cause = `the mix removes more than it inserts, so each of ${mostThreads} threads needs a key at the start. Raise keys or prefill`;
    return [['prefill', 'keys', 'mix'], cause];
  }
  return undefined;
}
