// The module of every worker of an ordinary pass. It changes nothing of how the subject runs: around each
// round it starts the engine's sampling profiler, and reads the heap's size before and after each collection.
import type { Profiler } from 'node:inspector';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { setProbe } from '../../workers/probe.js';
import { workerSettings } from '../../workers/serve.js';
import { ask, readScripts } from '../inspector.js';
import type { ProbeApi, ProbeSettings } from '../probed-pool.js';

export interface SampleSettings {
  intervalUs: number;
  /** Element 0 is set once the warm-up is over. */
  sampling: Int32Array;
}

export interface ThreadSamples {
  /** One for each stretch of the round. A benchmark may stop in between, to make a fresh structure. */
  profiles: Profiler.Profile[];
  allocatedBytes: number;
  collectingMs: number;
  elapsedMs: number;
}

const { entry, own } = workerSettings<ProbeSettings<SampleSettings>>();
const samples: ThreadSamples = { profiles: [], allocatedBytes: 0, collectingMs: 0, elapsedMs: 0 };
let stop: (() => void) | undefined;

/** The bytes of objects, and those of buffers, which are outside the heap. */
type Size = [objects: number, buffers: number];

function heapSize(): Size {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return [used_heap_size, external_memory];
}

function addGrowth(from: Size, to: Size): void {
  samples.allocatedBytes += Math.max(0, to[0] - from[0]) + Math.max(0, to[1] - from[1]);
}

function start(): () => void {
  ask('Profiler.enable');
  ask('Profiler.setSamplingInterval', { interval: own.intervalUs });
  ask('Profiler.start');
  const collections = new GCProfiler();
  collections.start();
  const began = performance.now();
  let size = heapSize();
  return () => {
    const last = heapSize();
    samples.elapsedMs += performance.now() - began;
    for (const { beforeGC, afterGC, cost } of collections.stop().statistics) {
      const [before, after] = [beforeGC, afterGC].map(
        ({ heapStatistics }): Size => [heapStatistics.usedHeapSize, heapStatistics.externalMemory],
      );
      addGrowth(size, before);
      size = after;
      samples.collectingMs += cost / 1000;
    }
    addGrowth(size, last);
    samples.profiles.push(ask<Profiler.StopReturnType>('Profiler.stop').profile);
  };
}

setProbe({
  methods: { takeReport: () => samples, readScripts } satisfies ProbeApi<ThreadSamples>,
  async serve(_method, run) {
    try {
      return await run();
    } finally {
      stop?.();
      stop = undefined;
    }
  },
  startRound() {
    if (Atomics.load(own.sampling, 0) === 1) stop ??= start();
  },
});

await import(entry);
