// The main thread's hold on the workers that check one subject in one mode.
import { MessageChannel } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import type { Facts } from '../../kinds/checker.js';
import type { Finding } from '../../kinds/finding.js';
import type { KindName } from '../../kinds/index.js';
import { MOST_THREADS, type Program } from '../../kinds/program.js';
import type { Mode, Step } from '../../results/check.js';
import type { SubjectInfo } from '../../subjects/load.js';
import type { SubjectRef } from '../../subjects/reference.js';
import { WorkerFault } from '../../workers/fault.js';
import { Thread } from '../../workers/thread.js';
import { ScheduleState } from '../explore/state.js';
import { flawOf, watchPatiently } from './faults.js';
import { type CheckMemory, emptyReport, type Job, type JobReport, type Limits } from './job.js';
import { RunRecord } from './run-record.js';
import { Turns } from './turns.js';
import type { WorkerApi } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);

/** A subject, as a check knows it. */
export interface Target {
  ref: SubjectRef;
  info: SubjectInfo;
  mode: Mode;
  signal?: AbortSignal | undefined;
}

interface Workers {
  memory: CheckMemory;
  record: RunRecord;
  channels: MessageChannel[];
  hotline: MessageChannel;
  threads: Thread<WorkerApi>[];
  /** Runs `create` for a subject that answers messages, which needs a free event loop. */
  host?: Thread<WorkerApi>;
}

/** Workers start when they are first needed, and again after one has hung or died. */
export class Crew {
  private workers: Workers | undefined;

  constructor(readonly target: Target) {}

  /** Returns a report for each job that was begun. Only the last can have a finding. */
  async run(jobs: Job[], { runs = Infinity, time = Infinity }: Limits = {}): Promise<JobReport[]> {
    const threads = Math.max(...jobs.map(({ program }) => program.setup.threads));
    const batch = { jobs, threads, runs, time };
    const workers = await this.muster(threads);
    const [jobRunner, ...others] = workers.threads.slice(0, threads);
    workers.record.job = 0;
    workers.record.clear();
    try {
      const helping = others.map((thread) => thread.call('assist', [batch]));
      if (workers.host) helping.push(workers.host.call('supply', []));
      const [{ reports, steps }, ...more] = await this.watch(
        Promise.all([jobRunner.call('direct', [batch]), ...helping]),
      );
      const { finding } = reports[reports.length - 1];
      if (finding && jobs[reports.length - 1].trace) finding.steps = inOrder([steps, ...more].flat());
      return reports;
    } catch (thrown) {
      await this.stop();
      if (!(thrown instanceof WorkerFault)) throw thrown;
      const { job } = workers.record;
      // The reports of the earlier jobs were lost with the workers.
      const finding = this.salvage(workers, jobs[job], thrown);
      return [...Array.from({ length: job }, emptyReport), { ...emptyReport(), runs: 1, finding }];
    }
  }

  /** Call it after a job that passed. */
  async survey(seed: number): Promise<Facts> {
    const { threads } = await this.muster(1);
    return this.watch(threads[0].call('survey', [seed, this.target.ref.written]));
  }

  async mend(kind: KindName, programs: Program[]): Promise<Program[]> {
    const { threads } = await this.muster(1);
    return this.watch(threads[0].call('mend', [kind, programs]));
  }

  /** Lets the subject destroy its last structure, and ends the workers. */
  async close(): Promise<void> {
    const creator = this.workers?.host ?? this.workers?.threads[0];
    try {
      if (creator) await this.watch(creator.call('destroy', []));
    } catch (thrown) {
      // Every structure but the last was destroyed during a job, where such a fault is a finding.
      if (!(thrown instanceof WorkerFault)) throw thrown;
    } finally {
      await this.stop();
    }
  }

  async stop(): Promise<void> {
    const [all, channels] = [this.all, this.workers?.channels ?? []];
    this.workers = undefined;
    await Promise.all(all.map((thread) => thread.stop()));
    for (const { port2 } of channels) port2.close();
  }

  private get all(): Thread<WorkerApi>[] {
    const { threads = [], host } = this.workers ?? {};
    return host ? [...threads, host] : threads;
  }

  private watch<T>(work: Promise<T>): Promise<T> {
    return watchPatiently(work, this.all, this.workers?.record, this.target.signal);
  }

  private async muster(count: number): Promise<Workers> {
    const { ref, info, mode } = this.target;
    const loading: Promise<void>[] = [];
    if (!this.workers) {
      const memory = {
        turns: Turns.allocate(),
        record: RunRecord.allocate(),
        pace: ScheduleState.allocate(),
      };
      const channels = Array.from({ length: MOST_THREADS }, () => new MessageChannel());
      this.workers = {
        memory,
        channels,
        hotline: new MessageChannel(),
        record: new RunRecord(memory.record),
        threads: [],
      };
    }
    const { workers } = this;
    const hire = (index: number | undefined, creates: boolean): Thread<WorkerApi> => {
      const thread = new Thread<WorkerApi>(WORKER, index);
      const inlet = index === undefined ? undefined : workers.channels[index].port2;
      const outlets = creates ? workers.channels.map(({ port1 }) => port1) : [];
      const hotline =
        info.sharing === 'messages' && !index ? workers.hotline[creates ? 'port1' : 'port2'] : undefined;
      const posting = { ref, mode, thread: index ?? MOST_THREADS - 1, memory: workers.memory };
      const ports = [inlet, hotline, ...outlets].filter((port) => port !== undefined);
      loading.push(thread.call('load', [{ ...posting, inlet, outlets, hotline }], ports));
      return thread;
    };
    if (info.sharing === 'messages') workers.host ??= hire(undefined, true);
    for (let index = workers.threads.length; index < count; index++) {
      workers.threads.push(hire(index, index === 0 && !workers.host));
    }
    if (loading.length === 0) return workers;
    await this.watch(Promise.all(loading)).catch((thrown) => {
      if (!(thrown instanceof WorkerFault)) throw thrown;
      throw new InputError(`cannot load: ${thrown.message}`, { file: ref.written });
    });
    return workers;
  }

  /** What a run had come to when its workers hung or died. */
  private salvage({ record, memory }: Workers, { program, patience }: Job, fault: WorkerFault): Finding {
    const history = record.history(program);
    const switches = this.target.mode === 'explore' ? new ScheduleState(memory.pace).taken : undefined;
    const flaw = record.flaw ?? flawOf(fault, history, record.asleep);
    return { ...flaw, program, history, schedule: switches && { switches, patience }, fatal: true };
  }
}

function inOrder(steps: [number, Step][]): Step[] {
  return steps.sort(([a], [b]) => a - b).map(([, step]) => step);
}
