// Runs a subject's `create`, and sends what it made to each thread.
import type { MessagePort } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import { withoutProxies } from '../../instrument/clone.js';
import { reseed } from '../../instrument/determinism.js';
import type { Setup } from '../../results/check.js';
import type { CreateContext, Subject } from '../../subjects/contract/index.js';
import { createShared } from '../../subjects/load.js';
import { cloneFault } from '../../subjects/validate.js';
import { heartbeat } from '../../workers/serve.js';

export interface Delivery {
  shared: unknown;
  ports: MessagePort[];
}

export function contextOf(setup: Setup): CreateContext {
  return { ...setup, purpose: 'check', options: {} };
}

export class Factory {
  private made: { shared: unknown } | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly file: string,
    private readonly outlets: readonly MessagePort[],
  ) {}

  async create(setup: Setup): Promise<void> {
    await this.destroy();
    const context = contextOf(setup);
    heartbeat.enter('create');
    reseed(setup.seed, 0);
    this.made = { shared: await createShared(this.subject, context) };
    const shared = withoutProxies(this.made.shared);
    for (let thread = 0; thread < setup.threads; thread++) {
      const ports = this.subject.ports?.(this.made.shared, { ...context, thread }) ?? [];
      try {
        this.outlets[thread].postMessage({ shared, ports } satisfies Delivery, ports);
      } catch (thrown) {
        throw new InputError(cloneFault(thrown), { file: this.file });
      }
    }
  }

  async destroy(): Promise<void> {
    const { made } = this;
    this.made = undefined;
    heartbeat.enter('destroy');
    if (made) await this.subject.destroy?.(made.shared);
  }
}
