// A thread of a soak run. Only the victim is intercepted, so the others run at full speed.
import type { MessagePort } from 'node:worker_threads';
import { blindSpot, watchForBlindSpots } from '../instrument/blind-spots.js';
import { intercept, observe, withProxies } from '../instrument/index.js';
import { now } from '../instrument/natives.js';
import { KINDS } from '../kinds/index.js';
import { isPromise, type MaybePromise } from '../kinds/maybe-async.js';
import type { Soaker, SoakMix, SoakWorkload } from '../kinds/soak.js';
import { Count, SoakStatus, Victim, Word } from '../kinds/soak-status.js';
import { type Seat, SoakThread } from '../kinds/soak-thread.js';
import type { AttachContext, CommonOperations } from '../subjects/contract/index.js';
import { attachment, lifeCycle, servePool, subject } from '../workers/life-cycle.js';
import { heartbeat, workerSettings } from '../workers/serve.js';
import { StartBarrier } from '../workers/start-barrier.js';
import type { Sample } from './memory.js';
import { SitePicker, type SiteSearch } from './site-picker.js';

/** Steps that a round makes even if it is halted at once. */
const FEWEST_STEPS = 32;
/** A slow subject's probe ends after this long, once it has made the fewest steps. */
const LONGEST_PROBE_MS = 500;
/** Steps of a search past its choosy part. A site that has been frozen more often is passed over. */
const LONGEST_SEARCH = 2000;
/** Refusals in a row that end a search: the victim needs the others to go on. */
const MOST_REFUSALS = 8;

export interface SoakSettings {
  kind: string;
  seed: number;
  statusMemory: SharedArrayBuffer;
  victim: boolean;
}

const { kind, seed, statusMemory, victim } = workerSettings<SoakSettings>();
const soaker = (await KINDS[kind].soak?.()) as Soaker;
const status = new SoakStatus(statusMemory);
let surveyed: Promise<unknown> | undefined;
let current: { operations: CommonOperations; thread: SoakThread; workload: SoakWorkload } | undefined;

if (victim) {
  process.setSourceMapsEnabled(true);
  watchForBlindSpots(() => subject !== undefined);
  intercept();
}

function open(): NonNullable<typeof current> {
  if (!current) throw new Error('no structure is open');
  return current;
}

const halted = (): boolean => status.get(Word.Halt) === 1;

/** Makes steps while `goesOn`, which is told whether the last was served. It awaits only what is a promise. */
async function stepWhile(mix: SoakMix, naps: boolean, goesOn: (steps: number, served: boolean) => boolean) {
  const { workload, thread } = open();
  let served: MaybePromise<boolean> = true;
  for (let steps = 0; goesOn(steps, served); steps++) {
    const napping = naps && !served && thread.nap();
    if (napping) await napping;
    served = workload.step(mix);
    if (!isPromise(served)) continue;
    thread.isAsync = true;
    served = await served;
  }
}

const methods = {
  attach: (inlet: MessagePort, context: AttachContext) =>
    lifeCycle.attach(inlet, context, victim ? withProxies : undefined),

  /** Takes up the workload on the structure that it has just attached to. */
  async sit(seat: Seat) {
    const { operations, context } = attachment<CommonOperations>();
    const thread = new SoakThread(subject, operations, context, status, seat);
    surveyed ??= soaker.survey?.(subject, seed);
    const workload = new soaker.Workload(thread, operations as never, (await surveyed) as never);
    current = { operations, thread, workload };
    return {
      blindSpot,
      recovers: typeof operations.recover === 'function',
      obstacle: current.workload.obstacle,
    };
  },

  prepare: async () => void (await open().workload.prepare?.()),
  inherit: async () => void (await open().workload.inherit?.()),
  shed: async () => void (await open().workload.shed?.()),

  async audit(kills: number) {
    const { workload } = open();
    await workload.audit?.(kills);
    return { notes: workload.notes ?? [], undecided: workload.undecided ?? false };
  },

  /** Works until halted. With a start barrier, all `threads` begin together. */
  async work(mix: SoakMix, start?: { line: SharedArrayBuffer; threads: number; forMs: number }) {
    const { workload } = open();
    await workload.resume?.();
    if (start) new StartBarrier(start.line).wait(start.threads);
    const end = now() + (start?.forMs ?? Infinity);
    await stepWhile(mix, true, (steps) => {
      if (steps > 0 && steps % FEWEST_STEPS === 0 && now() > end) status.set(Word.Halt, 1);
      return !halted() || (start !== undefined && steps < FEWEST_STEPS);
    });
    if (start) await workload.wrapUp?.();
  },

  /** Works until it is frozen, and returns once it is let go. It gives up if no site will do. */
  async search(search: SiteSearch) {
    const { workload, thread } = open();
    await workload.resume?.();
    const picker = new SitePicker(thread, workload, search);
    thread.isVictim = true;
    observe(picker);
    const most = search.survey ?? search.choosy + LONGEST_SEARCH;
    let refusals = 0;
    await stepWhile('all', true, (steps, served) => {
      refusals = served ? 0 : refusals + 1;
      picker.nextStep();
      return steps < most && refusals < MOST_REFUSALS && !picker.frozen && (steps === 0 || !halted());
    });
    observe(undefined);
    thread.isVictim = false;
    if (!picker.frozen) {
      status.set(Word.Halt, 1);
      status.set(Word.Victim, Victim.Free);
    }
    return { blindSpot };
  },

  /**
   * Shows that this thread can go on, by making `quota` steps. If `readsFrom` is given, a refusal is no step:
   * it goes on until all threads together have made `quota` reads since that count. It gives up with the freeze.
   */
  async probe(quota: number, readsFrom?: number) {
    const end = now() + LONGEST_PROBE_MS;
    await open().workload.contest?.();
    await stepWhile('apart', readsFrom !== undefined, (steps) => {
      if (status.get(Word.Victim) === Victim.Excused) return false;
      if (readsFrom !== undefined) return (status.total(Count.Reads) - readsFrom) >>> 0 < quota;
      return steps < quota && (steps < FEWEST_STEPS || now() <= end);
    });
  },

  async sample(): Promise<Sample | undefined> {
    const { operations, workload } = open();
    heartbeat.enter('stats');
    const stats = await operations.stats?.();
    if (!stats) return undefined;
    const { bytesInUse, garbageBytes, counters } = stats;
    return { bytesInUse, garbageBytes, counters, keysUsed: workload.keysUsed?.() ?? 0 };
  },

  async recover(thread: number) {
    heartbeat.enter('recover');
    await open().operations.recover?.(thread);
  },

  detach() {
    current = undefined;
    return lifeCycle.detach();
  },
};

export type SoakApi = typeof methods;

servePool(KINDS, methods);
