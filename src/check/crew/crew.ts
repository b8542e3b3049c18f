// The main thread's hold on the workers that check one subject in one mode.
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import type { SubjectInfo } from '../../subjects/load.js';
import type { SubjectRef } from '../../subjects/reference.js';
import { WorkerFault } from '../../workers/fault.js';
import { Thread } from '../../workers/thread.js';
import { ScheduleState } from '../explore/state.js';
import type { Finding, Step } from '../finding.js';
import type { KindName } from '../kinds/index.js';
import type { Facts } from '../kinds/kind.js';
import { MOST_THREADS, type Program } from '../program.js';
import { Baton } from './baton.js';
import { flawOf, watchPatiently } from './faults.js';
import { type CrewMemory, emptyReport, type Job, type JobReport, type Mode } from './job.js';
import { Sheet } from './sheet.js';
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
  memory: CrewMemory;
  sheet: Sheet;
  channels: MessageChannel[];
  threads: Thread<WorkerApi>[];
  /** Runs `create` for a subject that answers messages, which needs a free event loop. */
  host?: Thread<WorkerApi>;
}

/** Workers start when they are first needed, and again after one has hung or died. */
export class Crew {
  private workers: Workers | undefined;

  constructor(readonly target: Target) {}

  async run(job: Job): Promise<JobReport> {
    const { setup } = job.program;
    const workers = await this.muster(setup.threads);
    const [director, ...others] = workers.threads.slice(0, setup.threads);
    try {
      for (let resume = false; ; resume = true) {
        workers.sheet.clear();
        await this.watch((workers.host ?? director).call('create', [setup]));
        const assisting = others.map((thread) => thread.call('assist', [job]));
        const [{ report, steps }, ...more] = await this.watch(
          Promise.all([director.call('direct', [job, resume]), ...assisting]),
        );
        if (report?.finding && job.trace) report.finding.steps = inOrder([steps, ...more].flat());
        if (report) return report;
      }
    } catch (thrown) {
      await this.stop();
      if (!(thrown instanceof WorkerFault)) throw thrown;
      return { ...emptyReport(), runs: 1, finding: this.salvage(workers, job, thrown) };
    }
  }

  /** Call it after a job that passed. */
  async survey(seed: number): Promise<Facts> {
    const { threads } = await this.muster(1);
    return this.watch(threads[0].call('survey', [seed, this.target.ref.written]));
  }

  async mend(kind: KindName, program: Program): Promise<Program> {
    const { threads } = await this.muster(1);
    return this.watch(threads[0].call('mend', [kind, program]));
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
    return watchPatiently(work, this.all, this.workers?.sheet, this.target.signal);
  }

  private async muster(count: number): Promise<Workers> {
    const { ref, info, mode } = this.target;
    const loading: Promise<void>[] = [];
    if (!this.workers) {
      const memory = { baton: Baton.allocate(), sheet: Sheet.allocate(), pace: ScheduleState.allocate() };
      const channels = Array.from({ length: MOST_THREADS }, () => new MessageChannel());
      this.workers = { memory, channels, sheet: new Sheet(memory.sheet), threads: [] };
    }
    const { workers } = this;
    const hire = (index: number | undefined, creates: boolean): Thread<WorkerApi> => {
      const thread = new Thread<WorkerApi>(WORKER, index);
      const inlet = index === undefined ? undefined : workers.channels[index].port2;
      const outlets = creates ? workers.channels.map(({ port1 }) => port1) : [];
      const posting = {
        ref,
        mode,
        thread: index ?? MOST_THREADS - 1,
        memory: workers.memory,
        inlet,
        outlets,
      };
      const ports: MessagePort[] = inlet ? [inlet, ...outlets] : outlets;
      loading.push(thread.call('load', [posting], ports));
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
  private salvage({ sheet, memory }: Workers, { program, patience }: Job, fault: WorkerFault): Finding {
    const history = sheet.history(program);
    const switches = this.target.mode === 'explore' ? new ScheduleState(memory.pace).taken : undefined;
    const flaw = sheet.flaw ?? flawOf(fault, history, sheet.asleep);
    return { ...flaw, program, history, schedule: switches && { switches, patience }, fatal: true };
  }
}

function inOrder(steps: [number, Step][]): Step[] {
  return steps.sort(([a], [b]) => a - b).map(([, step]) => step);
}
