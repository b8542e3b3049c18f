// One thread of a semaphore's benchmark. It takes one permit at a time.
import { Random } from '../../base/random.js';
import type { Attachment } from '../../workers/life-cycle.js';
import type { Operations } from '../checker.js';
import { linger } from '../shared/linger.js';
import { serveLoop } from '../shared/loop.js';
import { Section } from '../shared/section.js';
import { SectionLoop } from '../shared/section-loop.js';
import { ACQUIRE, Permits } from './permits.js';

const WANTS = 32;

class SemaphoreLoop extends SectionLoop {
  private readonly section: Section;

  constructor(
    private readonly attached: Attachment<Operations>,
    criticalSectionNs: number,
  ) {
    super(criticalSectionNs);
    this.section = new Section(ACQUIRE, attached.operations);
  }

  countsOf(done: number): Record<string, number> {
    return { acquire: done };
  }

  protected reset(tally: Int32Array) {
    const { operations, context } = this.attached;
    const random = new Random(context.seed, context.thread);
    const permits = new Permits(operations, {
      ...{ ...context, permits: context.capacity, tally, wants: tally.subarray(WANTS), access: Atomics },
      linger: () => linger((bound) => random.below(bound), tally),
    });
    return () => permits.acquire(1);
  }

  protected hold() {
    return this.section.run(1, this.body);
  }

  private readonly body = (): void => this.stay();
}

serveLoop(
  (attached, params: { criticalSectionNs: number }) => new SemaphoreLoop(attached, params.criticalSectionNs),
);
