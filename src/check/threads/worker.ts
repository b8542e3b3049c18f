// The module of every worker of a check. Thread 0 drives the life cycle itself, run after run, since a
// message to another thread for each step would cost more than the run.
import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { watchForBlindSpots } from '../../instrument/blind-spots.js';
import { withoutProxies } from '../../instrument/clone.js';
import { fixRandomnessAndId, reseed } from '../../instrument/determinism.js';
import type { Facts } from '../../kinds/checker.js';
import { KINDS } from '../../kinds/index.js';
import type { Program } from '../../kinds/program.js';
import { PHASES, withoutLifeCycle } from '../../kinds/program.js';
import type { Setup } from '../../results/check.js';
import { lifeCycle, servePool, subject } from '../../workers/life-cycle.js';
import { heartbeat, workerSettings } from '../../workers/serve.js';
import { startExploring } from '../explore/mode.js';
import { startParallel } from '../parallel/mode.js';
import { type CheckMemory, checkerOf, type JobBatch, type Target } from './job.js';
import { JobRunner } from './job-runner.js';
import { contextOf, ProgramThread } from './program-thread.js';
import { RunRecord } from './run-record.js';
import { Turns } from './turns.js';

export interface CheckSettings {
  target: Target;
  thread: number;
  memory: CheckMemory;
  /** Where this thread's structures arrive. A set-up thread has none. */
  inlet?: MessagePort | undefined;
  /** Where they are sent, for the worker that creates them. */
  outlets: MessagePort[];
  /** Between thread 0 and the set-up thread, where there is one. */
  requests?: MessagePort | undefined;
}

const { target, thread, memory, inlet, outlets, requests } = workerSettings<CheckSettings>();
const checker = await checkerOf(target);
const wear = await KINDS[target.info.kind].wear?.();
const turns = new Turns(memory.turns, thread);
const record = new RunRecord(memory.record, thread);
const probe = new Int32Array(memory.probe);
const ledger = new Int32Array(memory.ledger);
const loaded = (): boolean => subject !== undefined;
const start = target.mode === 'explore' ? startExploring : startParallel;
const { control, plannerFor } = start({ memory, turns, record, loaded, target, checker });
watchForBlindSpots(loaded);
fixRandomnessAndId(thread);

const own = new ProgramThread({
  turns,
  record,
  control,
  inlet,
  checker,
  wear,
  ledger,
  options: target.options,
});

async function renew(setup: Setup): Promise<void> {
  await lifeCycle.destroy();
  reseed(setup.seed, 0);
  await lifeCycle.create(contextOf(setup, target.options));
  for (let to = 0; to < setup.threads; to++) lifeCycle.deliver(outlets[to], to, withoutProxies);
  heartbeat.beat();
}

async function requestRenewal(setup: Setup): Promise<void> {
  requests?.postMessage(setup);
  await once(requests as MessagePort, 'message');
}

function membersOf(operations: object): string[] {
  const names = new Set<string>();
  for (let at = operations; at && at !== Object.prototype; at = Object.getPrototypeOf(at)) {
    for (const [name, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(at))) {
      if (typeof value === 'function' || get) names.add(name);
    }
  }
  return [...names];
}

const methods = {
  /** On thread 0. */
  async runJobs(batch: JobBatch) {
    const reports = await new JobRunner(own, plannerFor, requests ? requestRenewal : renew, probe).runAll(
      batch,
    );
    requests?.postMessage(undefined);
    return { reports, steps: control.stop() };
  },

  /** On every other thread. */
  async assist({ jobs }: JobBatch) {
    own.jobs = jobs;
    await own.assist();
    return control.stop();
  },

  /** On the set-up thread: creates structures for thread 0, until its batch ends. */
  async supply(): Promise<[]> {
    for (;;) {
      const [setup] = await once(requests as MessagePort, 'message');
      if (!setup) return [];
      await renew(setup);
      requests?.postMessage(undefined);
    }
  },

  /** On thread 0, after a job: what programs for the subject can be made of. */
  async survey(seed: number): Promise<Facts> {
    const methods = subject.roles?.flatMap(({ operations }) => operations) ?? membersOf(own.operations);
    return {
      ...target.info,
      methods,
      closes: typeof own.operations.close === 'function',
      surveyed: await checker.survey?.(subject, seed),
    };
  },

  racesAfter: (program: Program, count: number) => own.wornCalls(program).races(count),

  mend(programs: Program[]) {
    return programs.map((program) => {
      heartbeat.beat();
      if (program.wear) return program;
      const own = { ...program };
      for (const phase of PHASES) own[phase] = withoutLifeCycle(program[phase]);
      const mended = checker.mend?.(own, subject) ?? own;
      for (const phase of PHASES) {
        const steps = (name: string) =>
          program[phase].filter(({ lifeCycle, op }) => lifeCycle && op === name);
        mended[phase] = [...steps('attach'), ...mended[phase], ...steps('close')];
      }
      return mended;
    });
  },
};

export type CheckApi = typeof methods;

Error.stackTraceLimit = 30;
servePool(KINDS, methods);
