// The life of a structure, as workers see it:
//
//   load ──> create ──> deliver ──> attach ──> calls ──> detach ──> destroy ──> create ...
//
// One worker creates and destroys. Each step may be awaited, and names itself on the heartbeat.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { clockResolutionNs } from '../platform/clock.js';
import { collectGarbage } from '../platform/garbage.js';
import { timeReferenceLoop } from '../platform/reference-loop.js';
import { placement } from '../platform/scheduler.js';
import type { AttachContext, CommonOperations, CreateContext, Subject } from '../subjects/contract/index.js';
import { attachSubject, createShared, errorIn, loadSubject, subjectInfo } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import { type Contracts, cloneFault } from '../subjects/validate.js';
import { probe } from './probe.js';
import { heartbeat, type Methods, serve } from './serve.js';

/** Changes what `create` returned as it leaves a thread or arrives, where views are intercepted. */
type Convert = (shared: unknown) => unknown;

/** This thread's hold on the structure that is open now. */
export interface Attachment<Operations> {
  subject: Subject;
  operations: Operations;
  context: AttachContext;
}

/** Unset until it has loaded. */
export let subject: Subject;
let contracts: Contracts;
let made: { shared: unknown; context: CreateContext } | undefined;
let current: Attachment<CommonOperations> | undefined;

/** Takes what `deliver` sent. */
export function receive(inlet: MessagePort): { shared: unknown; ports: MessagePort[] } {
  return receiveMessageOnPort(inlet)?.message;
}

export const lifeCycle = {
  async load(ref: SubjectRef) {
    heartbeat.enter('import');
    subject = await loadSubject(ref, contracts);
    return subjectInfo(subject);
  },

  async create(context: CreateContext) {
    heartbeat.enter('create');
    made = { context, shared: await createShared(subject, context) };
  },

  /** Sends the structure straight to a thread, so that the main thread never holds its memory. */
  deliver(outlet: MessagePort, thread: number, convert: Convert = (shared) => shared) {
    const { shared, context } = made as NonNullable<typeof made>;
    heartbeat.enter('ports');
    const ports = subject.ports?.(shared, { ...context, thread }) ?? [];
    try {
      outlet.postMessage({ shared: convert(shared), ports }, ports);
    } catch (thrown) {
      throw errorIn(subject, cloneFault(thrown));
    }
  },

  async attach(
    inlet: MessagePort,
    settings: Omit<AttachContext, 'ports'>,
    convert: Convert = (shared) => shared,
  ) {
    const { shared, ports } = receive(inlet);
    inlet.close();
    const context = { ...settings, ports };
    heartbeat.enter('attach');
    const attach = (given: unknown) => attachSubject(subject, given, context);
    const operations = await (probe?.attach ? probe.attach(shared, attach) : attach(convert(shared)));
    current = { subject, context, operations };
  },

  async detach() {
    heartbeat.enter('close');
    await current?.operations.close?.();
    current = undefined;
  },

  async destroy() {
    const old = made;
    made = undefined;
    heartbeat.enter('destroy');
    if (old) await subject.destroy?.(old.shared);
  },

  collectGarbage,
  timeReferenceLoop,
  placement,
  clockResolutionNs,
};

export type LifeCycle = typeof lifeCycle;

/** The structure that the pool has open. */
export function attachment<Operations>(): Attachment<Operations> {
  if (!current) throw new Error('no structure is open');
  return current as Attachment<Operations>;
}

/** Makes this worker part of a `WorkerPool`. `methods` are its work, and may stand in for steps of the life cycle. */
export function servePool(kinds: Contracts, methods: Methods = {}): void {
  contracts = kinds;
  serve({ ...lifeCycle, ...methods });
}
