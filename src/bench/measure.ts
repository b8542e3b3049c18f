// Measures one cell: warms every subject up, then gives each one round in turn, so that drift hits all alike.
import { InputError } from '../base/errors.js';
import { type Benchmark, type Pass, type Round, Unsupported } from '../kinds/benchmark.js';
import type { Participant } from '../kinds/cell.js';
import type { RunResult } from '../results/run.js';
import { withoutUndefined } from '../results/without-undefined.js';
import { WorkerFault } from '../workers/fault.js';
import type { Cell } from './cells.js';
import { opsPerSecond, rowOf } from './rows.js';

export interface MeasureOptions {
  /** Whether a subject that is far slower than the rest may be stopped before it has done its operations. */
  mayCut: boolean;
  /** Called as each step begins, with the part of the cell that is done. */
  onStep(label: string, done: number): void;
}

type Outcomes = Pick<RunResult, 'results' | 'findings' | 'skipped'>;

interface Measurement {
  participant: Participant;
  benchmark?: Benchmark;
  failed?: boolean;
  warmRate?: number;
  rounds: Record<Pass, Round[]>;
}

/** Subjects take turns within a rotation. A cell has several only where its workers would not fit in memory at once. */
const MAX_WORKERS = 200;
const LATENCY_WARMUP_MS = 30;
const LEAST_CUT_MS = 1000;
const CUT_FACTOR = 10;
/** Filling a map can take a subject that copies on write for hours, so it has a limit even when it runs alone. */
const LEAST_FILL_RATE = 4e6;

/** Adds the cell's rows, findings and skips to `outcomes`, even if it ends by throwing. */
export async function measureCell(cell: Cell, outcomes: Outcomes, options: MeasureOptions): Promise<void> {
  const size = Math.max(2, Math.floor(MAX_WORKERS / (cell.threads + 1)));
  const steps = cell.participants.length * (1 + cell.runs * (cell.latencyPass ? 2 : 1));
  let step = 0;
  const announce = (label: string) => options.onStep(label, step++ / steps);
  for (let first = 0; first < cell.participants.length; first += size) {
    await new Rotation(cell, cell.participants.slice(first, first + size), outcomes).run(
      options.mayCut,
      announce,
    );
  }
}

class Rotation {
  private readonly measurements: Measurement[];

  constructor(
    private readonly cell: Cell,
    participants: Participant[],
    private readonly outcomes: Outcomes,
  ) {
    this.measurements = participants.map((participant) => ({
      participant,
      rounds: { throughput: [], latency: [] },
    }));
  }

  async run(mayCut: boolean, announce: (label: string) => void): Promise<void> {
    const { cell } = this;
    try {
      await this.inTurn(0, async (measurement) => {
        announce(measurement.participant.label);
        measurement.benchmark = await cell.open(measurement.participant);
        if (cell.warmupMs === 0) return;
        measurement.warmRate = opsPerSecond(
          await measurement.benchmark.round('throughput', { durationMs: cell.warmupMs, flatOut: true }),
        );
      });
      const cutAfterMs = mayCut ? this.cutAfterMs() : undefined;
      for (const pass of cell.latencyPass
        ? (['throughput', 'latency'] as const)
        : (['throughput'] as const)) {
        for (let run = 0; run < cell.runs; run++) {
          await this.inTurn(run, async ({ participant, benchmark, rounds }) => {
            announce(participant.label);
            // Timing each operation runs other code, which needs a warm-up of its own.
            if ((pass === 'latency' || 'rate' in cell.params) && run === 0 && cell.warmupMs > 0)
              await benchmark?.round(pass, { durationMs: LATENCY_WARMUP_MS });
            rounds[pass].push(await (benchmark as Benchmark).round(pass, { cutAfterMs }));
          });
        }
      }
      await this.inTurn(0, async ({ benchmark }) => benchmark?.finish());
    } finally {
      await Promise.all(this.measurements.map(({ benchmark }) => benchmark?.close()));
      for (const { participant, failed, rounds } of this.measurements) {
        if (failed || rounds.throughput.length === 0) continue;
        this.outcomes.results.push(rowOf(cell, participant, rounds.throughput, rounds.latency));
      }
    }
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
    const { scenario, workload, threads } = this.cell;
    const position = { scenario, workload, subject };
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
