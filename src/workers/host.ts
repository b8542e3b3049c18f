// The worker that runs a subject's `create` and `destroy`. Its event loop stays free during a run.
import type { MessagePort } from 'node:worker_threads';
import { InputError } from '../base/errors.js';
import { collectGarbage } from '../platform/garbage.js';
import type { CreateContext, Subject } from '../subjects/contract/index.js';
import { createShared, loadSubject, subjectInfo } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import { cloneFault } from '../subjects/validate.js';
import type { Delivery } from './life-cycle.js';
import { heartbeat, serve } from './serve.js';

let subject: Subject;
let file: string;
let shared: unknown;

const methods = {
  async load(ref: SubjectRef) {
    heartbeat.enter('import');
    subject = await loadSubject(ref);
    file = ref.written;
    return subjectInfo(subject);
  },

  /** Sends the state straight to each thread, so that the main thread never holds its memory. */
  async create(context: CreateContext, outlets: MessagePort[]) {
    heartbeat.enter('create');
    shared = await createShared(subject, context);
    for (const [thread, outlet] of outlets.entries()) {
      heartbeat.enter('ports');
      const ports = subject.ports?.(shared, { ...context, thread }) ?? [];
      try {
        outlet.postMessage({ shared, ports } satisfies Delivery, ports);
      } catch (thrown) {
        throw new InputError(cloneFault(thrown), { file });
      }
    }
  },

  async destroy() {
    heartbeat.enter('destroy');
    await subject.destroy?.(shared);
    shared = undefined;
  },

  collectGarbage,
};

export type HostApi = typeof methods;

serve(methods);
