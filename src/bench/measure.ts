// Measures one cell. In each fork it warms every subject up, then gives each one round in turn, so that
// drift hits all alike.
import { InputError } from '../base/errors.js';
import { type Benchmark, type Pass, Unsupported } from '../kinds/benchmark.js';
import type { Participant } from '../kinds/cell.js';
import { splitEvenly } from '../kinds/tally.js';
import type { RunResult } from '../results/run.js';
import { withoutUndefined } from '../results/without-undefined.js';
import { WorkerFault } from '../workers/fault.js';
import { type Cell, isPaced } from './cells.js';
import { opsPerSecond, RowTally } from './rows.js';

export interface MeasureOptions {
  /** Whether a subject that is far slower than the rest may be stopped before it has done its operations. */
  mayCut: boolean;
  /** Called as each step begins, with the part of the cell that is done. */
  onStep(label: string, done: number): void;
}

type Outcomes = Pick<RunResult, 'results' | 'findings' | 'skipped' | 'system'>;

interface Measurement {
  participant: Participant;
  tally: RowTally;
  failed?: boolean;
  /** The workers of the fork under way. */
  benchmark?: Benchmark | undefined;
  warmRate?: number;
}

/** One fresh set of workers for each subject, and its part of the runs. */
interface Fork {
  index: number;
  firstRun: number;
  runs: number;
}

/** Subjects take turns within a rotation. A fork has several only where its workers would not fit in memory at once. */
const MAX_WORKERS = 200;
const LATENCY_WARMUP_MS = 30;
const LEAST_CUT_MS = 1000;
const CUT_FACTOR = 10;
/** Filling a map can take a subject that copies on write for hours, so it has a limit even when it runs alone. */
const LEAST_FILL_RATE = 4e6;

/** Adds the cell's rows, findings and skips to `outcomes`, even if it ends by throwing. */
export async function measureCell(cell: Cell, outcomes: Outcomes, options: MeasureOptions): Promise<void> {
  const size = Math.max(2, Math.floor(MAX_WORKERS / (cell.threads + 1)));
  const steps = cell.participants.length * (cell.forks + cell.runs * (cell.latencyPass ? 2 : 1));
  let step = 0;
  const announce = (label: string) => options.onStep(label, step++ / steps);
  const measurements = cell.participants.map(
    (participant): Measurement => ({ participant, tally: new RowTally(cell, participant) }),
  );
  try {
    let firstRun = 0;
    for (const [index, runs] of splitEvenly(cell.runs, cell.forks).entries()) {
      for (let first = 0; first < measurements.length; first += size) {
        const rotation = new Rotation(cell, measurements.slice(first, first + size), outcomes);
        await rotation.run({ index, firstRun, runs }, options.mayCut, announce);
      }
      firstRun += runs;
    }
  } finally {
    outcomes.results.push(...measurements.flatMap(({ failed, tally }) => (!failed && tally.row()) || []));
  }
}

class Rotation {
  constructor(
    private readonly cell: Cell,
    private readonly measurements: Measurement[],
    private readonly outcomes: Outcomes,
  ) {}

  async run(fork: Fork, mayCut: boolean, announce: (label: string) => void): Promise<void> {
    const { cell } = this;
    try {
      await this.inTurn(fork.firstRun, (measurement) => {
        announce(measurement.participant.label);
        return this.start(measurement);
      });
      const cutAfterMs = mayCut ? this.cutAfterMs() : undefined;
      const passes: Pass[] = cell.latencyPass ? ['throughput', 'latency'] : ['throughput'];
      for (const pass of passes) {
        for (let run = 0; run < fork.runs; run++) {
          await this.inTurn(fork.firstRun + run, async ({ participant, tally, ...measurement }) => {
            const benchmark = measurement.benchmark as Benchmark;
            announce(participant.label);
            // Timing each operation runs other code, which needs a warm-up of its own.
            if ((pass === 'latency' || isPaced(cell)) && run === 0 && cell.warmupMs > 0)
              await benchmark.round(pass, { durationMs: LATENCY_WARMUP_MS });
            const round = await benchmark.round(pass, { cutAfterMs });
            if (pass === 'latency') tally.addLatency(round);
            else tally.addThroughput(round, fork.index, await benchmark.reference());
          });
        }
      }
      await this.inTurn(0, async ({ benchmark }) => benchmark?.finish());
    } finally {
      await Promise.all(this.measurements.map(({ benchmark }) => benchmark?.close()));
      for (const measurement of this.measurements) measurement.benchmark = undefined;
    }
  }

  private async start(measurement: Measurement): Promise<void> {
    const { cell } = this;
    const { system } = this.outcomes;
    const benchmark = await cell.open(measurement.participant);
    measurement.benchmark = benchmark;
    system.clockResolutionNs = Math.max(system.clockResolutionNs ?? 1, await benchmark.clockResolutionNs());
    if (cell.warmupMs > 0) {
      const warmUp = await benchmark.round('throughput', { durationMs: cell.warmupMs, flatOut: true });
      measurement.warmRate = opsPerSecond(warmUp);
    }
    // So that the first run's share of the processor leaves the start-up out.
    await benchmark.reference();
  }

  // The limit goes by the fastest subject, so that a long run is cut for nobody but the stragglers.
  private cutAfterMs(): number | undefined {
    const { cell } = this;
    if (cell.ops === undefined || cell.timesAllOps) return undefined;
    const { ops, rate = Infinity } = cell.params as { ops?: unknown; rate?: number };
    const rates = this.measurements.flatMap(({ warmRate, failed }) =>
      failed || !warmRate ? [] : [warmRate],
    );
    const bar = Math.max(...(rates.length > 1 ? rates : []), ops === 'fill' ? LEAST_FILL_RATE : 0);
    return Math.max(LEAST_CUT_MS, (CUT_FACTOR * cell.ops * 1000) / Math.min(bar, rate));
  }

  /** Does `work` for each subject that is still in, starting one further along in each run. */
  private async inTurn(run: number, work: (measurement: Measurement) => Promise<void>): Promise<void> {
    const { measurements } = this;
    for (let turn = 0; turn < measurements.length; turn++) {
      const measurement = measurements[(turn + run) % measurements.length];
      if (measurement.failed) continue;
      try {
        await work(measurement);
      } catch (thrown) {
        if (thrown instanceof InputError) measurement.failed = true;
        if (!(thrown instanceof WorkerFault || thrown instanceof Unsupported)) throw thrown;
        measurement.failed = true;
        this.record(measurement.participant, thrown);
        // Its other threads may still be spinning, and would slow the subjects that follow.
        await measurement.benchmark?.close();
      }
    }
  }

  private record({ label: subject }: Participant, cause: WorkerFault | Unsupported): void {
    const { scenario, workload, threads, sweep } = this.cell;
    const position = withoutUndefined({ scenario, workload, subject, sweep });
    if (cause instanceof Unsupported) {
      this.outcomes.skipped.push({ ...position, threads, reason: cause.message });
      return;
    }
    const { kind, thread, operation, message, trace } = cause;
    this.outcomes.findings.push(
      withoutUndefined({ ...position, threads, kind, thread, operation, message, stack: trace || undefined }),
    );
  }
}
