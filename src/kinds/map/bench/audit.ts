// Looks over a map after a run, while no thread inserts or removes.
import { type RingCursor, shareBelow, startingCursor } from '../../../scenario/key-space.js';
import { OPCODE } from '../../../scenario/stream.js';
import type { Mix } from '../../../scenario/workload.js';
import type { MapOperations } from '../../../subjects/contract/index.js';
import { InvalidResult } from '../../../workers/fault.js';
import type { Attachment } from '../../../workers/life-cycle.js';
import { heartbeat } from '../../../workers/serve.js';
import { andThen, isPromise, steps } from '../../maybe-async.js';
import { firstEntries } from '../entries.js';
import { type Driver, show } from './driver.js';
import { sameValue } from './values.js';

const ABSENT_KEYS = 4096;
const STRIDE = 16;

export class Audit {
  private readonly operations: MapOperations;
  private readonly alone: boolean;
  private readonly getting = heartbeat.activity('get');

  constructor(
    private readonly driver: Driver,
    { subject, operations }: Attachment<MapOperations>,
    private readonly mix: Mix,
  ) {
    this.operations = operations;
    this.alone = subject.sharing === 'none';
  }

  /** Reads back another thread's keys, since a map that shares nothing would pass on its own ones. */
  async readBack(cursors: RingCursor[], budgetMs: number): Promise<void> {
    const { space, thread } = this.driver.inputs;
    const owner = this.alone ? thread : (thread + 1) % space.threads;
    const { tail, present } = cursors[owner];
    const share = shareBelow(space, owner, space.capacity);
    const oldest = (tail - space.ringStart - owner) / space.threads;
    const onRing = (offset: number) =>
      space.ringStart + owner + ((oldest + offset + share) % share) * space.threads;

    const deadline = performance.now() + budgetMs;
    await sample(present, deadline, (at) => this.expect(onRing(at), true));
    const upserted = Math.ceil((space.ringStart - owner) / space.threads);
    await sample(upserted, deadline, (at) => {
      const index = owner + at * space.threads;
      return this.expect(index, index < space.stable ? true : undefined);
    });
    // The keys just before the oldest are those that were removed last.
    await sample(Math.min(ABSENT_KEYS, share - present), deadline, (at) =>
      this.expect(onRing(-1 - at), false),
    );
  }

  /** Shows that writes take effect: an old value looks as plausible as a new one during a run. */
  async rewrite(): Promise<void> {
    const { driver, operations, mix } = this;
    const { values } = driver.inputs;
    // The upsert goes first, since it makes the key present.
    const shares = [
      [OPCODE.UPSERT, mix.upsert],
      [OPCODE.UPDATE, mix.update],
      [OPCODE.RMW, mix.rmw],
    ];
    const index = mix.upsert > 0 ? 0 : driver.tail;
    if (mix.upsert === 0 && driver.present === 0) return;
    for (const [opcode] of shares.filter(([, share]) => share > 0)) {
      // Twice, since the first value may be the one that was there.
      for (const value of [values.make(index), values.make(index)]) {
        driver.announce(opcode);
        await driver.overwrite(opcode, index, value);
        heartbeat.beat(this.getting);
        const found = await operations.get(driver.key(index));
        if (!sameValue(found, value)) driver.reject(index, found, `${show(value)} had just been written`);
      }
    }
  }

  /** Compares `size`, and the length of a full scan, with the keys that must be there. */
  async count(cursors: RingCursor[], scanToo: boolean): Promise<void> {
    const { operations, mix } = this;
    const { space, thread } = this.driver.inputs;
    // Nobody knows how many upserts found their key absent.
    if (space.ringStart > space.stable) return;
    const growth = cursors.map(({ present }, owner) => present - startingCursor(space, owner).present);
    const expected =
      space.prefilled + (this.alone ? growth[thread] : growth.reduce((sum, each) => sum + each));

    heartbeat.enter('size');
    const size = await (typeof operations.size === 'function' ? operations.size() : operations.size);
    if (size !== undefined && size !== expected) {
      throw new InvalidResult(
        `returned ${show(size)}, but ${expected} keys had been inserted and not removed`,
      );
    }
    if (!scanToo || mix.scan === 0) return;
    const scanning = heartbeat.activity('range');
    heartbeat.beat(scanning);
    const all = operations.range?.(undefined, undefined) ?? [];
    const scanned = (await steps(firstEntries(all, expected + 1, () => heartbeat.beat(scanning)))).length;
    if (scanned !== expected) {
      const found = scanned > expected ? 'more' : scanned;
      throw new InvalidResult(`gave ${found} entries for the whole map, but it holds ${expected}`);
    }
  }

  private expect(index: number, present: boolean | undefined): unknown {
    const { driver } = this;
    heartbeat.beat(this.getting);
    return andThen(this.operations.get(driver.key(index)), (found) => {
      if (found !== undefined && present === false) {
        driver.reject(index, found, 'the key had been removed, or never inserted');
      }
      if (found === undefined ? present : !driver.inputs.values.isWhole(found, index))
        driver.reject(index, found);
    });
  }
}

// Visits 0 .. count-1 in interleaved passes, so that what a slow subject gets through in time is spread evenly.
async function sample(count: number, deadline: number, visit: (at: number) => unknown): Promise<void> {
  let visited = 0;
  for (let first = 0; first < STRIDE; first++) {
    for (let at = first; at < count; at += STRIDE) {
      const pending = visit(at);
      if (isPromise(pending)) await pending;
      if (++visited % 16 === 0 && performance.now() > deadline) return;
    }
  }
}
