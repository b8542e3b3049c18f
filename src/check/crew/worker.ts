// The module of every worker of a check.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Subject } from '../../subjects/contract/index.js';
import { loadSubject } from '../../subjects/load.js';
import type { SubjectRef } from '../../subjects/reference.js';
import { collectGarbage } from '../../workers/garbage.js';
import { pulse, serve } from '../../workers/serve.js';
import { startExploring } from '../explore/driver.js';
import { withoutProxies } from '../intercept/clone.js';
import { KINDS, type KindName } from '../kinds/index.js';
import type { Program, Setup } from '../program.js';
import { startStressing } from '../stress/driver.js';
import { Baton } from './baton.js';
import { fixRandomnessAndId } from './determinism.js';
import { Director } from './director.js';
import { type Delivery, Factory } from './factory.js';
import type { CrewMemory, Job, Mode } from './job.js';
import { Lane } from './lane.js';
import type { Driver } from './pacer.js';
import { Sheet } from './sheet.js';
import { survey } from './survey.js';

export interface Posting {
  ref: SubjectRef;
  mode: Mode;
  thread: number;
  memory: CrewMemory;
  /** Where this thread's structures arrive. */
  inlet?: MessagePort | undefined;
  /** Where they are sent, for the worker that creates them. */
  outlets: MessagePort[];
}

const BYTES_BETWEEN_COLLECTIONS = 256 * 2 ** 20;

let subject: Subject;
let lane: Lane;
let factory: Factory;
let inlet: MessagePort;
let driverFor: (job: Job) => Driver;
let director: Director | undefined;
let bytesSeen = 0;

function receive(job: Job): void {
  if (bytesSeen > BYTES_BETWEEN_COLLECTIONS) {
    bytesSeen = 0;
    collectGarbage();
  }
  const delivery: Delivery = receiveMessageOnPort(inlet)?.message;
  withoutProxies(delivery.shared, (buffer) => {
    bytesSeen += buffer.byteLength;
  });
  lane.start(job, delivery);
}

const methods = {
  async load({ ref, mode, thread, memory, outlets, ...posting }: Posting) {
    const baton = new Baton(memory.baton, thread);
    const sheet = new Sheet(memory.sheet, thread);
    const start = mode === 'explore' ? startExploring : startStressing;
    const started = start(memory.pace, baton, sheet, () => subject !== undefined);
    fixRandomnessAndId(thread);
    pulse.enter('import');
    subject = await loadSubject(ref);
    lane = new Lane(subject, baton, sheet, started.pacer);
    factory = new Factory(subject, ref.written, outlets);
    driverFor = started.driverFor;
    if (posting.inlet) {
      inlet = posting.inlet;
      process.exit = (code) => lane.exit(code);
    }
  },

  create: (setup: Setup) => factory.create(setup),
  destroy: () => factory.destroy(),

  /** On thread 0. Without a report, call it again with `resume`, after another `create`. */
  async direct(job: Job, resume: boolean) {
    receive(job);
    if (!resume || !director) director = new Director(job, lane, driverFor(job));
    const report = await director.direct();
    return { report, steps: lane.pacer.stop() };
  },

  /** On every other thread of the program. */
  async assist(job: Job) {
    receive(job);
    await lane.assist();
    return lane.pacer.stop();
  },

  /** On thread 0, after a job. */
  survey: (seed: number, file: string) => survey(subject, lane.operations, seed, file),
  mend: (kind: KindName, program: Program) => KINDS[kind].mend?.(program, subject) ?? program,
};

export type WorkerApi = typeof methods;

Error.stackTraceLimit = 30;
serve(methods);
