// The ordinary pass: the kind's own benchmark at full speed, for what only real time can tell.
import type { Profiler } from 'node:inspector';
import { availableParallelism } from 'node:os';
import { Unsupported } from '../../kinds/benchmark.js';
import type { Profile } from '../../results/profile.js';
import { ProbedPool, type Trial, withBenchmark } from '../probed-pool.js';
import { hottestFunctions, scriptsIn } from './functions.js';
import type { SampleSettings, ThreadSamples } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);
const USUAL_MS = 300;
const INTERVAL_US = 250;
const LONGEST_WARMUP_MS = 3000;

export interface Sampled extends Pick<Profile, 'functions' | 'garbageCollection'> {
  allocatedBytes: number;
  /** For each thread, that of its longest stretch. */
  cpuProfiles: Profiler.Profile[];
}

const rounded = (value: number) => Number(value.toPrecision(3));
const lengthOf = ({ startTime, endTime }: Profiler.Profile) => endTime - startTime;

export function sampledPass(trial: Trial): Promise<Sampled> {
  const { threads, warmupMs, durationMs = USUAL_MS } = trial.cell;
  // Each thread compiles for itself, and has a sampler of its own.
  const crowding = Math.ceil(threads / availableParallelism());
  const sampling = new Int32Array(new SharedArrayBuffer(4));
  const settings: SampleSettings = { intervalUs: INTERVAL_US * crowding, sampling };
  return withBenchmark(
    trial,
    (watching) => new ProbedPool<ThreadSamples>(watching, WORKER, settings),
    async (benchmark, pool) => {
      const warmMs = Math.max(warmupMs, Math.min(LONGEST_WARMUP_MS, warmupMs * crowding));
      // A loop that was compiled while it ran is compiled again when it is next called.
      for (let half = 0; half < 2 && warmMs > 0; half++)
        await benchmark.round('throughput', { durationMs: warmMs / 2, flatOut: true });
      Atomics.store(sampling, 0, 1);
      const { operations } = await benchmark.round('throughput', { durationMs, flatOut: true });
      Atomics.store(sampling, 0, 0);
      if (operations === 0) throw new Unsupported(`no operation ended in ${durationMs} ms`);

      const reports = await pool.all('takeReport', () => []);
      const total = (figure: Exclude<keyof ThreadSamples, 'profiles'>) =>
        reports.reduce((sum, report) => sum + report[figure], 0);
      const scripts = await pool.scripts(reports.map(({ profiles }) => scriptsIn(profiles)));
      return {
        allocatedBytes: Number((total('allocatedBytes') / operations).toFixed(2)),
        garbageCollection: {
          share: rounded(total('collectingMs') / total('elapsedMs')),
          ns: rounded((1e6 * total('collectingMs')) / operations),
        },
        functions: hottestFunctions(
          reports.flatMap(({ profiles }) => profiles),
          scripts,
        ),
        cpuProfiles: reports.flatMap(({ profiles }) =>
          profiles.sort((a, b) => lengthOf(b) - lengthOf(a)).slice(0, 1),
        ),
      };
    },
  );
}
