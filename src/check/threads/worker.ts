// The module of every worker of a check.
import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { watchForBlindSpots } from '../../instrument/blind-spots.js';
import { fixRandomnessAndId } from '../../instrument/determinism.js';
import { KINDS, type KindName } from '../../kinds/index.js';
import type { Program } from '../../kinds/program.js';
import type { Mode, Setup } from '../../results/check.js';
import type { Subject } from '../../subjects/contract/index.js';
import { loadSubject } from '../../subjects/load.js';
import type { SubjectRef } from '../../subjects/reference.js';
import { heartbeat, serve } from '../../workers/serve.js';
import { startExploring } from '../explore/mode.js';
import { startStressing } from '../parallel/mode.js';
import { Factory } from './factory.js';
import type { CheckMemory, JobBatch } from './job.js';
import { JobRunner } from './job-runner.js';
import { ProgramThread } from './program-thread.js';
import { RunRecord } from './run-record.js';
import { survey } from './survey.js';
import { Turns } from './turns.js';

export interface Posting {
  ref: SubjectRef;
  mode: Mode;
  thread: number;
  memory: CheckMemory;
  /** Where this thread's structures arrive. A host has none. */
  inlet?: MessagePort | undefined;
  /** Where they are sent, for the worker that creates them. */
  outlets: MessagePort[];
  /** Between thread 0 and the host, where there is one. */
  hotline?: MessagePort | undefined;
}

let subject: Subject;
let programThread: ProgramThread;
let factory: Factory;
let jobRunner: JobRunner;
let hotline: MessagePort | undefined;

async function askHost(port: MessagePort, setup: Setup): Promise<void> {
  port.postMessage(setup);
  await once(port, 'message');
}

const methods = {
  async load(posting: Posting) {
    const { ref, mode, thread, memory, inlet } = posting;
    const turns = new Turns(memory.turns, thread);
    const record = new RunRecord(memory.record, thread);
    const start = mode === 'explore' ? startExploring : startStressing;
    const loaded = () => subject !== undefined;
    const { control, plannerFor } = start(memory.pace, turns, record, loaded);
    watchForBlindSpots(loaded);
    fixRandomnessAndId(thread);
    heartbeat.enter('import');
    subject = await loadSubject(ref);
    factory = new Factory(subject, ref.written, posting.outlets);
    hotline = posting.hotline;
    if (!inlet) return;
    programThread = new ProgramThread(subject, { turns, record, control, inlet });
    jobRunner = new JobRunner(programThread, plannerFor, (setup) =>
      hotline ? askHost(hotline, setup) : factory.create(setup),
    );
  },

  /** On thread 0. */
  async direct(batch: JobBatch) {
    const reports = await jobRunner.direct(batch);
    hotline?.postMessage(undefined);
    return { reports, steps: programThread.control.stop() };
  },

  /** On every other thread. */
  async assist({ jobs }: JobBatch) {
    programThread.jobs = jobs;
    await programThread.assist();
    return programThread.control.stop();
  },

  /** On the host: creates structures for thread 0, until its batch ends. */
  async supply(): Promise<[]> {
    for (;;) {
      const [setup] = await once(hotline as MessagePort, 'message');
      if (!setup) return [];
      await factory.create(setup);
      hotline?.postMessage(undefined);
    }
  },

  destroy: () => factory.destroy(),
  /** On thread 0, after a job. */
  survey: (seed: number, file: string) => survey(subject, programThread.operations, seed, file),
  mend(kind: KindName, programs: Program[]) {
    return programs.map((program) => {
      heartbeat.beat();
      return KINDS[kind].mend?.(program, subject) ?? program;
    });
  },
};

export type WorkerApi = typeof methods;

Error.stackTraceLimit = 30;
serve(methods);
