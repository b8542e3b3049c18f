// A thread of a soak run. Only the victim is intercepted, so the others run at full speed.
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { blindSpot, watchForBlindSpots } from '../instrument/blind-spots.js';
import { intercept, observe, withProxies } from '../instrument/index.js';
import { now } from '../instrument/natives.js';
import { AllocatorSoak } from '../kinds/allocator/soak.js';
import { MapSoak } from '../kinds/map/soak/index.js';
import { QueueSoak } from '../kinds/queue/soak.js';
import type { Mix, SoakWorkload } from '../kinds/soak.js';
import { Count, SoakStatus, Victim, Word } from '../kinds/soak-status.js';
import { type Seat, SoakThread } from '../kinds/soak-thread.js';
import { collectGarbage } from '../platform/garbage.js';
import type { AttachContext, CommonOperations, Subject } from '../subjects/contract/index.js';
import { attachSubject, loadSubject } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import type { Delivery } from '../workers/life-cycle.js';
import { heartbeat, serve } from '../workers/serve.js';
import { StartBarrier } from '../workers/start-barrier.js';
import type { DrilledKind } from './kinds.js';
import type { Sample } from './memory.js';
import { SitePicker, type SiteSearch } from './site-picker.js';

const DRILLS: Record<DrilledKind, new (lane: SoakThread, operations: never) => SoakWorkload> = {
  map: MapSoak,
  queue: QueueSoak,
  allocator: AllocatorSoak,
};

/** Steps that a round makes even if it is halted at once. */
const FEWEST_STEPS = 32;
/** A slow subject's probe ends after this long, once it has made the fewest steps. */
const LONGEST_PROBE_MS = 500;
/** Steps of a search past its choosy part. A site that has been frozen more often is passed over. */
const LONGEST_SEARCH = 2000;
/** Refusals in a row that end a search: the victim needs the others to go on. */
const MOST_REFUSALS = 8;

let subject: Subject;
let status: SoakStatus;
let intercepted = false;
let current: { operations: CommonOperations; lane: SoakThread; workload: SoakWorkload } | undefined;

function open(): NonNullable<typeof current> {
  if (!current) throw new Error('no structure is open');
  return current;
}

const halted = (): boolean => status.get(Word.Halt) === 1;

const methods = {
  async load(ref: SubjectRef, memory: SharedArrayBuffer, victim: boolean) {
    status = new SoakStatus(memory);
    intercepted = victim;
    if (victim) {
      process.setSourceMapsEnabled(true);
      watchForBlindSpots(() => subject !== undefined);
      intercept();
    }
    heartbeat.enter('import');
    subject = await loadSubject(ref);
  },

  async attach(inlet: MessagePort, settings: Omit<AttachContext, 'ports'>, seat: Seat) {
    const { shared, ports } = (receiveMessageOnPort(inlet) as { message: Delivery }).message;
    inlet.close();
    const context = { ...settings, ports };
    heartbeat.enter('attach');
    const operations = await attachSubject(subject, intercepted ? withProxies(shared) : shared, context);
    const lane = new SoakThread(subject, operations, context, status, seat);
    current = {
      operations,
      lane,
      workload: new DRILLS[subject.kind as DrilledKind](lane, operations as never),
    };
    const recovers = typeof (operations as CommonOperations).recover === 'function';
    return { blindSpot, recovers, carriesBuffers: subject.kind === 'allocator' && lane.can('send') };
  },

  prepare: () => open().workload.prepare?.(),
  inherit: () => open().workload.inherit?.(),
  shed: () => open().workload.shed(),
  audit: (kills: number) => open().workload.audit(kills),

  /** Works until halted. With a start barrier, all `threads` begin together. */
  work(mix: Mix, start?: { line: SharedArrayBuffer; threads: number; forMs: number }) {
    const { workload, lane } = open();
    workload.resume?.();
    if (start) new StartBarrier(start.line).wait(start.threads);
    const end = now() + (start?.forMs ?? Infinity);
    for (let steps = 1; !halted() || (start && steps <= FEWEST_STEPS); steps++) {
      if (!workload.step(mix)) lane.nap();
      if (steps % FEWEST_STEPS === 0 && now() > end) status.set(Word.Halt, 1);
    }
  },

  /** Works until it is frozen, and returns once it is let go. It gives up if no site will do. */
  search(search: SiteSearch) {
    const { workload, lane } = open();
    workload.resume?.();
    const picker = new SitePicker(lane, workload, search);
    lane.isVictim = true;
    observe(picker);
    const most = search.survey ?? search.choosy + LONGEST_SEARCH;
    for (let steps = 0, refusals = 0; steps < most && refusals < MOST_REFUSALS; steps++) {
      picker.nextStep();
      refusals = workload.step('all') ? 0 : refusals + 1;
      if (picker.frozen || halted()) break;
      if (refusals > 0) lane.nap();
    }
    observe(undefined);
    lane.isVictim = false;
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
    const { workload, lane } = open();
    const end = now() + LONGEST_PROBE_MS;
    workload.contest?.();
    for (let steps = 0; status.get(Word.Victim) !== Victim.Excused; steps++) {
      const done = readsFrom === undefined ? steps : (status.total(Count.Reads) - readsFrom) >>> 0;
      if (done >= quota || (readsFrom === undefined && done >= FEWEST_STEPS && now() > end)) return;
      if (!workload.step('apart') && readsFrom !== undefined) lane.nap();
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

  async detach() {
    heartbeat.enter('close');
    await current?.operations.close?.();
    current = undefined;
  },

  collectGarbage,
};

export type SoakApi = typeof methods;

serve(methods);
