// Plans a map workload: settles the types of its keys and values, and makes a cell for each thread count.

import { withoutUndefined } from '../../../results/without-undefined.js';
import { prefilledKeys } from '../../../scenario/key-space.js';
import { generateStream } from '../../../scenario/stream.js';
import type { MapWorkload } from '../../../scenario/workload.js';
import { Unsupported } from '../../benchmark.js';
import type { CellMaker, Participant } from '../../cell.js';
import { openMapBenchmark, type TypedMapWorkload } from './benchmark.js';
import { mapWorkload } from './workload.js';

const DEFAULT_VALUE_SIZE = 8;

export const mapCells: CellMaker = (given, participants, seed) => {
  const workload = settleTypes(mapWorkload(given), participants);
  const { durationMs, ops, keys, mix, warmupMs } = workload;
  return workload.threads.map((threads) => ({
    threads,
    params: paramsOf(workload),
    participants: participants.map((each) => ({ ...each, batch: each.batch ?? workload.batch })),
    warmupMs,
    durationMs,
    ops: ops === 'fill' ? (keys - prefilledKeys(workload)) / (mix.insert - mix.remove) : ops,
    latencyPass: workload.latency && workload.rate === undefined,
    unvalidated: !workload.validate,
    warnings: warningsOf(workload, given.name),
    async open(options, participant) {
      const reason = mismatch(workload, participant);
      if (reason) throw new Unsupported(reason);
      const streams = await streamsOf(workload, seed, threads, options.signal);
      return openMapBenchmark({ workload, streams, batch: participant.batch }, options);
    },
  }));
};

function warningsOf({ distribution, mix }: MapWorkload, name: string): string[] {
  if (distribution === 'uniform' || mix.insert + mix.remove < 1 - 1e-9) return [];
  return [
    `${name}: the ${distribution} distribution has no effect, since inserts take absent keys and removes the oldest. ` +
      'Use upsert in place of insert to write to hot keys.',
  ];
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
  const valueSize = valueType === 'int' ? undefined : (workload.valueSize ?? DEFAULT_VALUE_SIZE);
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
let cached: { workload: MapWorkload; streams: Int32Array[] } | undefined;

async function streamsOf(workload: MapWorkload, seed: number, threads: number, signal?: AbortSignal) {
  if (cached?.workload !== workload) cached = { workload, streams: [] };
  const { streams } = cached;
  for (let thread = 0; thread < threads; thread++)
    streams[thread] ??= await generateStream(workload, seed, thread, signal);
  return streams.slice(0, threads);
}

function paramsOf(workload: TypedMapWorkload) {
  const { keys, prefill, mix, distribution, zipfConstant, hotKeys, hotOps, maxScanLength } = workload;
  const { keyType, valueType, valueSize, initialCapacity, durationMs, ops, rate } = workload;
  return withoutUndefined({
    keys,
    prefill,
    mix: Object.fromEntries(Object.entries(mix).filter(([, share]) => share > 0)),
    distribution,
    ...(['zipfian', 'ycsb-zipfian', 'latest'].includes(distribution) ? { zipfConstant } : {}),
    ...(['hotspot', 'exponential'].includes(distribution) ? { hotKeys, hotOps } : {}),
    ...(mix.scan > 0 ? { maxScanLength } : {}),
    keyType,
    valueType,
    valueSize,
    initialCapacity,
    durationMs,
    ops,
    rate,
    stalledReader: workload.stalledReader || undefined,
  });
}
