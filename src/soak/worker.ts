// A thread of a soak run. Only the victim is intercepted, so the others run at full speed.
import type { MessagePort } from 'node:worker_threads';
import { blindSpot, watchForBlindSpots } from '../instrument/blind-spots.js';
import { intercept, observe, withProxies } from '../instrument/index.js';
import { now } from '../instrument/natives.js';
import { KINDS } from '../kinds/index.js';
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
  statusMemory: SharedArrayBuffer;
  victim: boolean;
}

const { kind, statusMemory, victim } = workerSettings<SoakSettings>();
const soaker = (await KINDS[kind].soak?.()) as Soaker;
const status = new SoakStatus(statusMemory);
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

const methods = {
  attach: (inlet: MessagePort, context: AttachContext) =>
    lifeCycle.attach(inlet, context, victim ? withProxies : undefined),

  /** Takes up the workload on the structure that it has just attached to. */
  sit(seat: Seat) {
    const { operations, context } = attachment<CommonOperations>();
    const thread = new SoakThread(subject, operations, context, status, seat);
    current = { operations, thread, workload: new soaker.Workload(thread, operations as never) };
    return {
      blindSpot,
      recovers: typeof operations.recover === 'function',
      obstacle: current.workload.obstacle,
    };
  },

  prepare: () => open().workload.prepare?.(),
  inherit: () => open().workload.inherit?.(),
  shed: () => open().workload.shed(),
  audit: (kills: number) => open().workload.audit(kills),

  /** Works until halted. With a start barrier, all `threads` begin together. */
  work(mix: SoakMix, start?: { line: SharedArrayBuffer; threads: number; forMs: number }) {
    const { workload, thread } = open();
    workload.resume?.();
    if (start) new StartBarrier(start.line).wait(start.threads);
    const end = now() + (start?.forMs ?? Infinity);
    for (let steps = 1; !halted() || (start && steps <= FEWEST_STEPS); steps++) {
      if (!workload.step(mix)) thread.nap();
      if (steps % FEWEST_STEPS === 0 && now() > end) status.set(Word.Halt, 1);
    }
  },

  /** Works until it is frozen, and returns once it is let go. It gives up if no site will do. */
  search(search: SiteSearch) {
    const { workload, thread } = open();
    workload.resume?.();
    const picker = new SitePicker(thread, workload, search);
    thread.isVictim = true;
    observe(picker);
    const most = search.survey ?? search.choosy + LONGEST_SEARCH;
    for (let steps = 0, refusals = 0; steps < most && refusals < MOST_REFUSALS; steps++) {
      picker.nextStep();
      refusals = workload.step('all') ? 0 : refusals + 1;
      if (picker.frozen || halted()) break;
      if (refusals > 0) thread.nap();
    }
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
  probe(quota: number, readsFrom?: number) {
    const { workload, thread } = open();
    const end = now() + LONGEST_PROBE_MS;
    workload.contest?.();
    for (let steps = 0; status.get(Word.Victim) !== Victim.Excused; steps++) {
      const done = readsFrom === undefined ? steps : (status.total(Count.Reads) - readsFrom) >>> 0;
      if (done >= quota || (readsFrom === undefined && done >= FEWEST_STEPS && now() > end)) return;
      if (!workload.step('apart') && readsFrom !== undefined) thread.nap();
    }
  },

  sample(): Sample | undefined {
    const { operations, workload } = open();
    heartbeat.enter('stats');
    const stats = operations.stats?.();
    if (!stats) return undefined;
    const { bytesInUse, garbageBytes, counters } = stats;
    return { bytesInUse, garbageBytes, counters, keysUsed: workload.keysUsed?.() ?? 0 };
  },

  recover(thread: number) {
    heartbeat.enter('recover');
    open().operations.recover?.(thread);
  },

  detach() {
    current = undefined;
    return lifeCycle.detach();
  },
};

export type SoakApi = typeof methods;

servePool(KINDS, methods);
