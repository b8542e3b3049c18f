// Plans a map workload: settles the types of its keys and values, and makes a cell for each thread count.

import { withoutUndefined } from '../../../results/without-undefined.js';
import { drawsAges } from '../../../scenario/distributions.js';
import { placeGroups } from '../../../scenario/groups.js';
import { byGroup, prefilledKeys } from '../../../scenario/key-space.js';
import type { Workload } from '../../../scenario/resolve.js';
import { generateStream } from '../../../scenario/stream.js';
import { type Group, groupsOf, type MapWorkload, type Mix } from '../../../scenario/workload.js';
import { Unsupported } from '../../benchmark.js';
import type { CellMaker, Participant } from '../../cell.js';
import { openMapBenchmark, type TypedMapWorkload } from './benchmark.js';
import { withFittingMix } from './default-mix.js';
import { OBJECT_BYTES } from './values.js';
import { mapWorkload } from './workload.js';

const DEFAULT_VALUE_SIZE = 8;

type NamedGroup = Group & { name: string };

export const mapCells: CellMaker = async (given, participants, seed, watching) => {
  const workload = settleTypes(
    mapWorkload(await withFittingMix(given, participants, watching)),
    participants,
  );
  const { durationMs, ops, keys, mix, warmupMs } = workload;
  return workload.threads.map((threads) => ({
    threads,
    params: paramsOf(workload),
    participants: participants.map((each) => ({ ...each, batch: each.batch ?? workload.batch })),
    warmupMs,
    durationMs,
    ops: ops === 'fill' ? (keys - prefilledKeys(workload)) / (mix.insert - mix.remove) : ops,
    latencyPass: workload.latency && groupsOf(workload).some(({ rate }) => rate === undefined),
    groups: workload.groups && placeGroups(workload.groups as NamedGroup[], threads),
    unvalidated: !workload.validate,
    warnings: [...warningsOf(workload, given)].map((warning) => `${given.name}: ${warning}`),
    async open(options, participant) {
      const reason = mismatch(workload, participant);
      if (reason) throw new Unsupported(reason);
      const streams = await streamsOf(workload, seed, threads, options.signal);
      return openMapBenchmark({ workload, streams, batch: participant.batch }, options);
    },
  }));
};

function* warningsOf({ distribution, mix, groups = [], ops }: MapWorkload, { settings }: Workload) {
  if (distribution !== 'uniform' && mix.insert + mix.remove >= 1 - 1e-9) {
    yield `the ${distribution} distribution has no effect, since inserts take absent keys and removes the oldest. ` +
      'Use upsert in place of insert to write to hot keys.';
  }
  if (settings.mix && settings.groups?.every((group) => group.mix))
    yield 'its mix has no effect, since every group has one of its own.';
  if (drawsAges(distribution) && mix.insert > 0 && groups.some((group) => group.mix.insert === 0))
    yield `under ${distribution} a thread goes by its own inserts, so a group without any never draws the new keys.`;
  if (ops !== undefined && groups.filter(({ rate }) => rate === undefined).length > 1)
    yield 'a group that has done its ops leaves the others to run alone. Give a duration in place of ops.';
}

// One table compares like with like, so the subjects that take one type only choose it for all.
function settleTypes(workload: MapWorkload, participants: Participant[]): TypedMapWorkload {
  const commonest = <Type>(choices: Type[], demands: (Type | undefined)[]) => {
    const takers = (type: Type) => demands.filter((demand) => demand === type).length;
    return choices.reduce((best, type) => (takers(type) > takers(best) ? type : best));
  };
  const keyTypes = workload.keyStyle === 'id' ? (['int', 'string'] as const) : (['string', 'int'] as const);
  const valueTypes = [
    ...(workload.valueSize === undefined ? (['int'] as const) : []),
    'bytes',
    'string',
  ] as const;
  const keyType =
    workload.keyType ??
    (workload.freshKeys ? 'string' : undefined) ??
    commonest(
      [...keyTypes],
      participants.map(({ info }) => info.keyType),
    );
  const valueType =
    workload.valueType ??
    commonest(
      [...valueTypes],
      participants.map(({ info }) => info.valueType),
    );
  const given = workload.valueSize ?? DEFAULT_VALUE_SIZE;
  const valueSize = { int: undefined, object: OBJECT_BYTES, string: given, bytes: given }[valueType];
  return { ...workload, keyType, valueType, valueSize };
}

function mismatch({ keyType, valueType }: TypedMapWorkload, { info }: Participant): string | undefined {
  if (info.roles) return 'it has roles, but every thread of a map workload runs the whole mix';
  if (info.keyType && info.keyType !== keyType) {
    return `it takes only ${info.keyType} keys, and this workload has ${keyType} keys. Try --key-type ${info.keyType}`;
  }
  if (info.valueType && info.valueType !== valueType) {
    return `it takes only ${info.valueType} values, and this workload has ${valueType} values. Try --value-type ${info.valueType}`;
  }
  return undefined;
}

// Only the latest workload's streams are kept: they are large, and workloads run one after another.
let cached: { workload: MapWorkload; byGroup: Int32Array[][] } | undefined;

async function streamsOf(workload: MapWorkload, seed: number, threads: number, signal?: AbortSignal) {
  const mixes = byGroup(workload);
  if (cached?.workload !== workload) cached = { workload, byGroup: mixes.map(() => []) };
  const streams: Int32Array[] = [];
  for (const [at, group] of placeGroups(groupsOf(workload), threads).entries()) {
    const known = cached.byGroup[at];
    for (let thread = group.first; thread < group.first + group.threads; thread++) {
      known[thread] ??= await generateStream(mixes[at], seed, thread, signal);
      streams.push(known[thread]);
    }
  }
  return streams;
}

function sharesOf(mix: Mix): Partial<Mix> {
  return Object.fromEntries(Object.entries(mix).filter(([, share]) => share > 0));
}

function paramsOf(workload: TypedMapWorkload) {
  const { keys, prefill, mix, distribution, zipfConstant, hotKeys, hotOps, maxScanLength } = workload;
  const { keyType, valueType, valueSize, initialCapacity, durationMs, ops, rate, groups, minScanLength } =
    workload;
  return withoutUndefined({
    keys,
    prefill,
    mix: groups ? {} : sharesOf(mix),
    groups: groups?.map((group) => withoutUndefined({ ...group, mix: sharesOf(group.mix) })),
    distribution,
    ...(['zipfian', 'ycsb-zipfian', 'latest'].includes(distribution) ? { zipfConstant } : {}),
    ...(['hotspot', 'exponential'].includes(distribution) ? { hotKeys, hotOps } : {}),
    ...(mix.scan > 0 ? { maxScanLength } : {}),
    ...(mix.scan > 0 && minScanLength > 1 ? { minScanLength } : {}),
    keyType,
    freshKeys: workload.freshKeys || undefined,
    valueType,
    valueSize: valueType === 'object' ? undefined : valueSize,
    initialCapacity,
    durationMs,
    ops,
    rate,
    stalledReader: workload.stalledReader || undefined,
  });
}
