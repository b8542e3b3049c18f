// A thread of a soak run. Only the victim is intercepted, so the others run at full speed.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { blindSpot, watchForBlindSpots } from '../instrument/blind-spots.js';
import { intercept, observe, withProxies } from '../instrument/index.js';
import { now } from '../instrument/natives.js';
import { AllocatorDrill } from '../kinds/allocator/soak.js';
import { MapDrill } from '../kinds/map/soak/index.js';
import { QueueDrill } from '../kinds/queue/soak.js';
import type { Drill, Mix } from '../kinds/soak.js';
import { Count, Scoreboard, Victim, Word } from '../kinds/soak-status.js';
import { Lane, type Seat } from '../kinds/soak-thread.js';
import { collectGarbage } from '../platform/garbage.js';
import type { AttachContext, CommonOperations, Subject } from '../subjects/contract/index.js';
import { attachSubject, loadSubject } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import type { Delivery } from '../workers/life-cycle.js';
import { pulse, serve } from '../workers/serve.js';
import { StartLine } from '../workers/start-barrier.js';
import type { DrilledKind } from './kinds.js';
import type { Sample } from './memory.js';
import { Aim, type Hunt } from './site-picker.js';

const DRILLS: Record<DrilledKind, new (lane: Lane, operations: never) => Drill> = {
  map: MapDrill,
  queue: QueueDrill,
  allocator: AllocatorDrill,
};

/** Steps that a stint makes even if it is halted at once. */
const FEWEST_STEPS = 32;
/** A slow subject's probe ends after this long, once it has made the fewest steps. */
const LONGEST_PROBE_MS = 500;
/** Steps of a hunt past its choosy part. A site that has been struck more often is passed over. */
const LONGEST_HUNT = 2000;
/** Refusals in a row that end a hunt: the victim needs the others to go on. */
const MOST_REFUSALS = 8;

let subject: Subject;
let board: Scoreboard;
let intercepted = false;
let current: { operations: CommonOperations; lane: Lane; drill: Drill } | undefined;

function open(): NonNullable<typeof current> {
  if (!current) throw new Error('no structure is open');
  return current;
}

const halted = (): boolean => board.get(Word.Halt) === 1;

const methods = {
  async load(ref: SubjectRef, scoreboard: SharedArrayBuffer, victim: boolean) {
    board = new Scoreboard(scoreboard);
    intercepted = victim;
    if (victim) {
      process.setSourceMapsEnabled(true);
      watchForBlindSpots(() => subject !== undefined);
      intercept();
    }
    pulse.enter('import');
    subject = await loadSubject(ref);
  },

  async attach(inlet: MessagePort, settings: Omit<AttachContext, 'ports'>, seat: Seat) {
    const { shared, ports } = (receiveMessageOnPort(inlet) as { message: Delivery }).message;
    inlet.close();
    const context = { ...settings, ports };
    pulse.enter('attach');
    const operations = await attachSubject(subject, intercepted ? withProxies(shared) : shared, context);
    const lane = new Lane(subject, operations, context, board, seat);
    current = { operations, lane, drill: new DRILLS[subject.kind as DrilledKind](lane, operations as never) };
    const recovers = typeof (operations as CommonOperations).recover === 'function';
    return { blindSpot, recovers, carriesBuffers: subject.kind === 'allocator' && lane.can('send') };
  },

  prepare: () => open().drill.prepare?.(),
  inherit: () => open().drill.inherit?.(),
  shed: () => open().drill.shed(),
  audit: (kills: number) => open().drill.audit(kills),

  /** Works until halted. With a start line, all `threads` begin together. */
  work(mix: Mix, start?: { line: SharedArrayBuffer; threads: number; forMs: number }) {
    const { drill, lane } = open();
    drill.resume?.();
    if (start) new StartLine(start.line).wait(start.threads);
    const end = now() + (start?.forMs ?? Infinity);
    for (let steps = 1; !halted() || (start && steps <= FEWEST_STEPS); steps++) {
      if (!drill.step(mix)) lane.nap();
      if (steps % FEWEST_STEPS === 0 && now() > end) board.set(Word.Halt, 1);
    }
  },

  /** Works until it is struck, and returns once it is let go. It gives up if no site will do. */
  hunt(hunt: Hunt) {
    const { drill, lane } = open();
    drill.resume?.();
    const aim = new Aim(lane, drill, hunt);
    lane.hunted = true;
    observe(aim);
    const most = hunt.survey ?? hunt.choosy + LONGEST_HUNT;
    for (let steps = 0, refusals = 0; steps < most && refusals < MOST_REFUSALS; steps++) {
      aim.nextStep();
      refusals = drill.step('all') ? 0 : refusals + 1;
      if (aim.struck || halted()) break;
      if (refusals > 0) lane.nap();
    }
    observe(undefined);
    lane.hunted = false;
    if (!aim.struck) {
      board.set(Word.Halt, 1);
      board.set(Word.Victim, Victim.Free);
    }
    return { blindSpot };
  },

  /**
   * Shows that this thread can go on, by making `quota` steps. If `readsFrom` is given, a refusal is no step:
   * it goes on until all threads together have made `quota` reads since that count. It gives up with the strike.
   */
  probe(quota: number, readsFrom?: number) {
    const { drill, lane } = open();
    const end = now() + LONGEST_PROBE_MS;
    drill.contest?.();
    for (let steps = 0; board.get(Word.Victim) !== Victim.Excused; steps++) {
      const done = readsFrom === undefined ? steps : (board.total(Count.Reads) - readsFrom) >>> 0;
      if (done >= quota || (readsFrom === undefined && done >= FEWEST_STEPS && now() > end)) return;
      if (!drill.step('apart') && readsFrom !== undefined) lane.nap();
    }
  },

  sample(): Sample | undefined {
    const { operations, drill } = open();
    pulse.enter('stats');
    const stats = operations.stats?.();
    if (!stats) return undefined;
    const { bytesInUse, garbageBytes, counters } = stats;
    return { bytesInUse, garbageBytes, counters, keysUsed: drill.keysUsed?.() ?? 0 };
  },

  recover(thread: number) {
    pulse.enter('recover');
    open().operations.recover?.(thread);
  },

  async detach() {
    pulse.enter('close');
    await current?.operations.close?.();
    current = undefined;
  },

  collectGarbage,
};

export type SoakApi = typeof methods;

serve(methods);
