// A pool whose workers load a probe first, and then the module that the benchmark asked for.
import type { Benchmark } from '../kinds/benchmark.js';
import type { Cell, Participant } from '../kinds/cell.js';
import { type WatchOptions, WorkerPool } from '../workers/pool.js';
import type { Methods } from '../workers/serve.js';
import type { Thread } from '../workers/thread.js';
import { Script, type ScriptText } from './script.js';

/** What a probe's module is started with. */
export interface ProbeSettings<Own> {
  /** The URL of the benchmark's module. */
  entry: string;
  /** Absent on the set-up thread. */
  thread: number | undefined;
  own: Own;
}

/** What every probe offers. */
export type ProbeApi<Report> = {
  /** All that it has seen of the rounds since it was last asked. */
  takeReport(): Report;
  readScripts(keys: string[]): ScriptText[];
};

export class ProbedPool<Report> extends WorkerPool<ProbeApi<Report>> {
  constructor(
    options: WatchOptions,
    private readonly probe: URL,
    private readonly settings: unknown,
  ) {
    super(options);
  }

  override start(entry: URL, thread?: number): Thread<ProbeApi<Report>> {
    const settings: ProbeSettings<unknown> = { entry: entry.href, thread, own: this.settings };
    return super.start(this.probe, thread, { settings });
  }

  /** Gets each script from the first thread that names it. `keys` has a list for each thread. */
  async scripts(keys: string[][]): Promise<Map<string, Script>> {
    const scripts = new Map<string, Script>();
    for (const [thread, named] of keys.entries()) {
      const wanted = named.filter((key) => !scripts.has(key));
      if (wanted.length === 0) continue;
      for (const text of await this.watch(this.threads[thread].call('readScripts', [wanted])))
        scripts.set(text.key, new Script(text));
    }
    return scripts;
  }
}

/** Opens one subject's benchmark on the pool that `create` makes, and closes it once `work` is done. */
export async function withBenchmark<Pool extends object, Result>(
  { cell, participant, seed }: Trial,
  create: (options: WatchOptions) => Pool,
  work: (benchmark: Benchmark, pool: Pool) => Promise<Result>,
): Promise<Result> {
  let pool: Pool | undefined;
  const createPool = <Api extends Methods>(options: WatchOptions) => {
    pool = create(options);
    // Its workers answer the benchmark's methods as well as the probe's.
    return pool as WorkerPool<Api>;
  };
  const benchmark = await cell.open(participant, { seed, createPool });
  try {
    if (!pool) throw new Error(`the benchmark of kind ${cell.kind} does not use openBenchmark`);
    const result = await work(benchmark, pool);
    await benchmark.finish();
    return result;
  } finally {
    await benchmark.close();
  }
}

/** One subject in one cell. */
export interface Trial {
  cell: Cell;
  participant: Participant;
  seed: number;
}

/** Six digits are more than any threshold needs, and keep a saved profile short. */
export function perOperation(total: number, operations: number): number {
  return Number((total / operations).toPrecision(6));
}
