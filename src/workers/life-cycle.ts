// The worker's side of a `Crew`.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { collectGarbage } from '../platform/garbage.js';
import type { AttachContext, CommonOperations, Subject } from '../subjects/contract/index.js';
import { attachSubject, loadSubject } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import { heartbeat, type Methods, serve } from './serve.js';

/** What the host sends to each thread after `create`. */
export interface Delivery {
  shared: unknown;
  ports: MessagePort[];
}

/** This thread's hold on the structure that is open now. */
export interface Attachment<Operations> {
  subject: Subject;
  operations: Operations;
  context: AttachContext;
}

let subject: Subject;
let current: Attachment<CommonOperations> | undefined;

const lifecycle = {
  async load(ref: SubjectRef) {
    heartbeat.enter('import');
    subject = await loadSubject(ref);
  },

  async attach(inlet: MessagePort, settings: Omit<AttachContext, 'ports'>) {
    const { shared, ports } = (receiveMessageOnPort(inlet) as { message: Delivery }).message;
    inlet.close();
    const context = { ...settings, ports };
    heartbeat.enter('attach');
    current = { subject, context, operations: await attachSubject(subject, shared, context) };
  },

  async detach() {
    heartbeat.enter('close');
    await current?.operations.close?.();
    current = undefined;
  },

  collectGarbage,
};

export type MemberApi = typeof lifecycle;

/** The structure that the crew has open. */
export function attachment<Operations>(): Attachment<Operations> {
  if (!current) throw new Error('no structure is open');
  return current as Attachment<Operations>;
}

/** Serves a crew: loading, attaching and closing are built in, and `methods` are the work. */
export function serveCrew(methods: Methods): void {
  serve({ ...methods, ...lifecycle });
}
