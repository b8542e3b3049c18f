// One thread of a lock's benchmark. A writer adds one to a plain counter, and a reader looks at it.
import { Random } from '../../base/random.js';
import { mayCall } from '../../subjects/roles.js';
import type { Attachment } from '../../workers/life-cycle.js';
import type { Operations } from '../checker.js';
import type { OperationOrder } from '../latencies.js';
import { deal } from '../shared/deal.js';
import { linger } from '../shared/linger.js';
import { serveLoop } from '../shared/loop.js';
import { Section } from '../shared/section.js';
import { SectionLoop } from '../shared/section-loop.js';
import { DATA, Holders } from './holders.js';
import { WAYS } from './ways.js';

interface LockParams {
  criticalSectionNs: number;
  mix: { read?: number; write?: number };
}

const READ = 1;

class LockLoop extends SectionLoop {
  readonly obstacle: string | undefined;
  /** What readers saw, so that their read is not optimised away. */
  seen = 0;
  private readonly writing: Section;
  /** The same as `writing` for a lock that has no readers of its own. */
  private readonly reading: Section;
  private readonly random: Random;
  private readonly stream: Uint16Array;
  private data!: Int32Array;
  private position = -1;
  private reads = 0;

  constructor(attached: Attachment<Operations>, { criticalSectionNs, mix }: LockParams, seed: number) {
    super(criticalSectionNs);
    const { operations, context } = attached;
    const sections = WAYS.filter(({ enter, tries }) => !tries && mayCall(attached, enter)).map(
      (way) => new Section(way, operations),
    );
    const writing = sections.find(({ way }) => !way.reads);
    this.reading = sections.find(({ way }) => way.reads) ?? sections[0];
    this.writing = writing ?? this.reading;
    if (sections.length === 0) this.obstacle = `its role ${context.role} has no way to wait for the lock`;
    this.random = new Random(seed, context.thread);
    this.stream = deal(writing ? [mix.write ?? 0, mix.read ?? 0] : [0, 1], this.random);
  }

  countsOf(done: number): Record<string, number> {
    return {
      ...(this.reads > 0 && { read: this.reads }),
      ...(done > this.reads && { write: done - this.reads }),
    };
  }

  // Each wait is recorded before the next section begins.
  order(): OperationOrder {
    return { names: ['write', 'read'], next: () => this.stream[this.position] };
  }

  protected reset(words: Int32Array) {
    this.data = words.subarray(DATA);
    this.reads = 0;
    this.position = -1;
    const holders = new Holders(words, this.data, () => linger((bound) => this.random.below(bound), words));
    return () => holders.hold(this.nextIsRead() ? this.reading : this.writing);
  }

  protected hold() {
    return this.nextIsRead() ? this.reading.run(1, this.read) : this.writing.run(1, this.write);
  }

  private nextIsRead(): boolean {
    if (++this.position === this.stream.length) this.position = 0;
    return this.stream[this.position] === READ;
  }

  private readonly read = (): void => {
    this.reads++;
    this.stay();
    this.seen ^= this.data[0];
  };

  private readonly write = (): void => {
    const before = this.data[0];
    this.stay();
    this.data[0] = before + 1;
  };
}

serveLoop((attached, params: LockParams, seed) => new LockLoop(attached, params, seed));
