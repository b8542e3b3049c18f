// The main thread's hold on the workers that check one subject in one mode.
import { MessageChannel } from 'node:worker_threads';
import type { Facts } from '../../kinds/checker.js';
import type { Finding, Flaw, Performed } from '../../kinds/finding.js';
import type { Program } from '../../kinds/program.js';
import { MOST_THREADS } from '../../kinds/program.js';
import { LEDGER_WORDS } from '../../kinds/wear.js';
import type { Step } from '../../results/check.js';
import { blameLoading, WorkerFault } from '../../workers/fault.js';
import type { LifeCycle } from '../../workers/life-cycle.js';
import { WorkerPool } from '../../workers/pool.js';
import { ScheduleState } from '../explore/state.js';
import type { Job, JobReport, Limits, Target } from './job.js';
import { emptyReport } from './job.js';
import type { TimedStep } from './mode.js';
import { RunRecord } from './run-record.js';
import { Turns } from './turns.js';
import type { CheckApi, CheckSettings } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);

const PROBE_BYTES = 256;
/** How long a call may stand still. Under the explorer, a loop that touches memory is caught long before. */
const CALL_HANG_MS = 4000;
const SETUP_HANG_MS = 30_000;
const SETUP_STEPS = ['import', 'create', 'ports', 'attach', 'destroy'];
/** Where a thread has thrown, the finding is made, and the others merely wait for it. */
const FAILED_HANG_MS = 1500;

/** Workers start when they are first needed. After a hang or a death they are stopped, for good. */
export class CheckThreads {
  stopped = false;
  private readonly pool: WorkerPool<CheckApi & Pick<LifeCycle, 'destroy'>>;
  private readonly memory = {
    turns: Turns.allocate(),
    record: RunRecord.allocate(),
    probe: new SharedArrayBuffer(PROBE_BYTES),
    ledger: new SharedArrayBuffer(4 * LEDGER_WORDS),
    pace: ScheduleState.allocate(),
  };
  private readonly record = new RunRecord(this.memory.record);
  private readonly channels = Array.from({ length: MOST_THREADS }, () => new MessageChannel());
  /** A subject that answers messages needs a free event loop, so only its `create` gets a thread of its own. */
  private readonly requests: MessageChannel | undefined;
  private preloading: Promise<unknown> | undefined;

  constructor(
    private readonly target: Target,
    signal: AbortSignal | undefined,
  ) {
    this.pool = new WorkerPool({ hangMs: SETUP_HANG_MS, signal });
    this.requests = target.info.sharing === 'messages' ? new MessageChannel() : undefined;
  }

  /** Starts workers ahead of their first job, which throws what went wrong with that. */
  preload(threads: number): this {
    this.preloading = this.start(threads);
    this.preloading.catch(() => {});
    return this;
  }

  /** Returns a report for each job that was begun. Only the last can have a finding. */
  async run(jobs: Job[], { runs = Infinity, time = Infinity }: Limits = {}): Promise<JobReport[]> {
    const threads = Math.max(...jobs.map(({ program }) => program.setup.threads));
    const batch = { jobs, threads, runs, time };
    await this.preloading;
    const [first, ...others] = await this.start(threads);
    const { record, pool } = this;
    record.job = 0;
    record.clear();
    try {
      const helping = others.map((thread) => thread.call('assist', [batch]));
      if (pool.setupThread) helping.push(pool.setupThread.call('supply', []));
      const [{ reports, steps }, ...more] = await this.watch(
        Promise.all([first.call('runJobs', [batch]), ...helping]),
      );
      if (jobs[reports.length - 1].trace)
        reports[reports.length - 1].steps = inOrder([steps, ...more].flat());
      return reports;
    } catch (thrown) {
      await this.stop();
      if (!(thrown instanceof WorkerFault)) throw thrown;
      // The reports of the earlier jobs were lost with the workers.
      const finding = this.salvage(jobs[record.job], thrown);
      return [...Array.from({ length: record.job }, emptyReport), { ...emptyReport(), runs: 1, finding }];
    }
  }

  /** Call it after a job that passed. */
  survey(seed: number): Promise<Facts> {
    return this.pool.watch(this.pool.threads[0].call('survey', [seed]));
  }

  async mend(programs: Program[]): Promise<Program[]> {
    const [first] = await this.start(1);
    return this.pool.watch(first.call('mend', [programs]));
  }

  /** Programs in which the call after the wear of `program` races with others. */
  async racesAfter(program: Program, count: number): Promise<Program[]> {
    const [first] = await this.start(1);
    return this.pool.watch(first.call('racesAfter', [program, count]));
  }

  /** Lets the subject destroy its last structure, and ends the workers. */
  async close(): Promise<void> {
    const creator = this.pool.setupThread ?? this.pool.threads[0];
    // Every structure but the last was destroyed during a job, where such a fault is a finding.
    if (creator && !this.stopped) await this.watch(creator.call('destroy', [])).catch(() => {});
    await this.stop();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.pool.stop();
    for (const { port2 } of this.channels) port2.close();
  }

  private watch<T>(work: Promise<T>): Promise<T> {
    const { pool, record } = this;
    const limitMs = (): number => {
      const doing = [pool.setupThread, ...pool.threads].flatMap(
        (thread) => thread?.heartbeat.operation ?? [],
      );
      if (record.failed) return FAILED_HANG_MS;
      return doing.length > 0 && !doing.some((name) => SETUP_STEPS.includes(name))
        ? CALL_HANG_MS
        : SETUP_HANG_MS;
    };
    return pool.watch(work, { limitMs });
  }

  /** The first `count` threads, with the subject loaded. */
  private async start(count: number) {
    const { pool, target, memory, channels, requests } = this;
    const start = (index: number | undefined) => {
      const creates = requests ? index === undefined : index === 0;
      const settings: CheckSettings = {
        target,
        memory,
        thread: index ?? MOST_THREADS - 1,
        inlet: index === undefined ? undefined : channels[index].port2,
        outlets: creates ? channels.map(({ port1 }) => port1) : [],
        requests: index ? undefined : requests?.[creates ? 'port1' : 'port2'],
      };
      const transfer = [settings.inlet, settings.requests, ...settings.outlets].filter(
        (port) => port !== undefined,
      );
      return pool.start(WORKER, index, { settings, transfer });
    };
    if (requests) pool.setupThread ??= start(undefined);
    while (pool.threads.length < count) pool.threads.push(start(pool.threads.length));
    await pool.load(target.ref).catch(blameLoading(target.ref.written));
    return pool.threads.slice(0, count);
  }

  /** What a run had come to when its workers hung or died. */
  private salvage({ program, patience }: Job, fault: WorkerFault): Finding {
    const { record } = this;
    const history = record.history(program);
    const switches = this.target.mode === 'explore' ? new ScheduleState(this.memory.pace).taken : undefined;
    const flaw = record.flaw ?? flawOf(fault, history, record.asleep);
    const worn = program.wear && {
      calls: history.length > 0 ? program.wear.calls : record.worn,
      threads: program.setup.threads,
      operations: {},
    };
    return { ...flaw, program, history, worn, schedule: switches && { switches, patience }, fatal: true };
  }
}

/** `asleep` has a bit for each thread that was in `Atomics.wait`. */
function flawOf(fault: WorkerFault, history: readonly Performed[], asleep: number): Flaw {
  const stuck = history.filter(({ end }) => end === Infinity);
  const culprit = (stuck.find(({ process }) => process === fault.thread) ?? stuck[0])?.call;
  if (fault.kind !== 'hang') {
    const cause = fault.kind === 'exit' ? 'exit' : 'exception';
    return { cause, culprit, message: fault.message, stack: fault.trace };
  }
  const places = stuck.map(({ process, op }) => `thread ${process} in ${op}()`).join(' and ');
  if (stuck.length > 0 && stuck.every(({ process }) => (asleep >> process) & 1)) {
    return { cause: 'deadlock', culprit, message: `nobody is left to wake ${places}` };
  }
  return {
    cause: 'livelock',
    culprit,
    message: `${places || `${fault.operation ?? 'import'}()`} never returned`,
  };
}

function inOrder(steps: TimedStep[]): Step[] {
  const byTime = new Map(steps.map(({ time, step }) => [time, step]));
  return steps
    .sort((a, b) => a.time - b.time)
    .map(({ step, rival = -1 }) => {
      const { thread = 0, action, at } = byTime.get(rival) ?? {};
      return action ? { ...step, racesWith: { thread, action, at } } : step;
    });
}
