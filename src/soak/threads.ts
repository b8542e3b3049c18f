// The workers of one subject's soak run. They outlive the structures, and a killed one is replaced.
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { listOf } from '../base/words.js';
import { Count, SoakStatus } from '../kinds/soak-status.js';
import type { Fault, StuckThread } from '../results/stress.js';
import type { CreateContext, Role } from '../subjects/contract/index.js';
import type { SubjectInfo } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import { assignRoles } from '../subjects/roles.js';
import { watch } from '../workers/hang-detector.js';
import type { HostApi } from '../workers/host.js';
import { Thread } from '../workers/thread.js';
import { Found } from './found.js';
import { DRILL_KINDS, type DrilledKind, type DrillKind } from './kinds.js';
import { ends } from './vigil.js';
import type { SoakApi } from './worker.js';

const HOST = new URL('../workers/host.js', import.meta.url);
const WORKER = new URL('./worker.js', import.meta.url);

/** Each replacement gets a thread number of its own, and `create` is told of them all. */
const KILLS_OF_A_STRUCTURE = 8;
/** With no thread frozen, the others get this many times the patience. */
const DEADLOCK_PATIENCE = 3;
const STRUCTURES_BETWEEN_COLLECTIONS = 16;

export interface Target {
  ref: SubjectRef;
  info: SubjectInfo;
  fault: Fault;
  /** The victim is one of them. A map's reader is not. */
  threads: number;
  patienceMs: number;
  signal?: AbortSignal | undefined;
}

export interface Member {
  worker: Thread<SoakApi>;
  /** Its number in the structure that is open. */
  thread: number;
  lane: number;
  role?: Role | undefined;
}

export class SoakThreads {
  readonly status = new SoakStatus();
  readonly kind: DrillKind;
  /** Under a fault, the first is the victim. */
  readonly members: Member[];
  /** Structures that have been opened, and threads that were killed in the last. */
  structures = 0;
  kills = 0;
  /** What hides the subject's accesses from the victim, if anything. */
  blindSpot: string | undefined;
  /** Whether the victim is dead and has no replacement in this structure. */
  vacant = false;
  private recovers = false;
  private readonly totals = [0, 0];
  private readonly host = new Thread<HostApi>(HOST);
  private spare: { worker: Thread<SoakApi>; loading: Promise<unknown> } | undefined;
  private structure: { context: CreateContext; ledger: SharedArrayBuffer; inlets: MessagePort[] } | undefined;

  constructor(readonly target: Target) {
    const { info, threads } = target;
    this.kind = DRILL_KINDS[info.kind as DrilledKind];
    // A thread that is stuck in a write cannot show whether reads go on, so a map gets one that only reads.
    const size = threads + (info.kind === 'map' && !info.roles ? 1 : 0);
    this.members = Array.from({ length: size }, (_, seat) => ({
      worker: new Thread<SoakApi>(WORKER, seat),
      thread: seat,
      lane: seat,
    }));
  }

  async load(): Promise<void> {
    const { ref, fault } = this.target;
    const loading = this.members.map(({ worker }, seat) =>
      worker.call('load', [ref, this.status.buffer, seat === 0 && fault !== 'none']),
    );
    if (fault === 'kill') this.hireSpare();
    await this.setUp(Promise.all([this.host.call('load', [ref]), ...loading]));
  }

  /** Creates a fresh structure, and attaches every member to it. */
  async open(settings: Omit<CreateContext, 'threads' | 'capacity'>): Promise<void> {
    const { members, target, kind } = this;
    const threads = members.length + (target.fault === 'kill' ? KILLS_OF_A_STRUCTURE : 0);
    const context = { ...settings, threads, capacity: kind.capacity };
    const channels = Array.from({ length: threads }, () => new MessageChannel());
    const outlets = channels.map(({ port1 }) => port1);
    const ledger = new SharedArrayBuffer(4 * kind.ledgerWords);
    this.structure = { context, ledger, inlets: channels.map(({ port2 }) => port2) };
    this.kills = 0;
    this.vacant = false;
    // The victim takes each role in turn.
    const roles = assignRoles(target.info.roles ?? [], members.length);
    const turn = roles.length > 0 ? this.structures : 0;
    for (const [seat, member] of members.entries()) {
      member.thread = member.lane = (seat + turn) % members.length;
      member.role = roles[member.lane];
    }
    this.structures++;
    await this.setUp(this.host.call('create', [context, outlets], outlets));
    await this.setUp(Promise.all(members.map((member) => this.attach(member))));
    for (const { worker } of members.toReversed()) await this.finish(worker.call('prepare', []));
  }

  async close(): Promise<void> {
    const workers = this.members.map(({ worker }) => worker);
    await this.setUp(Promise.all(workers.map((worker) => worker.call('detach', []))));
    await this.setUp(this.host.call('destroy', []));
    this.closeInlets();
    if (this.structures % STRUCTURES_BETWEEN_COLLECTIONS !== 0) return;
    const collecting = workers.map((worker) => worker.call('collectGarbage', []));
    await this.setUp(Promise.all([this.host.call('collectGarbage', []), ...collecting]));
  }

  /** All reads or writes so far. The status's counts wrap, so ask at least once in 2^32 operations. */
  completed(count: Count.Reads | Count.Writes): number {
    this.totals[count] += (this.status.total(count) - this.totals[count]) >>> 0;
    return this.totals[count];
  }

  /** Whether the structure has a thread number left for a replacement. */
  get mayKill(): boolean {
    return this.kills < KILLS_OF_A_STRUCTURE && !this.vacant;
  }

  /** A role with a limit has no room for a replacement, unless `recover` makes some. */
  get victimIsReplaceable(): boolean {
    const { role } = this.members[0];
    const holders = this.members.filter((member) => member.role === role).length;
    return this.recovers || holders + this.kills < (role?.maxThreads ?? Infinity);
  }

  get spareIsReady(): boolean {
    return this.spare?.worker.busy === false;
  }

  /** Waits until the victim's replacement has loaded the subject. */
  async awaitSpare(): Promise<void> {
    if (this.spare) await watch(this.spare.loading, [this.spare.worker], { signal: this.target.signal });
  }

  /** Puts the spare in the dead victim's seat, and attaches it if its role has room. */
  async replaceVictim(): Promise<void> {
    this.vacant = !this.victimIsReplaceable;
    const [victim] = this.members;
    victim.worker = (this.spare as NonNullable<SoakThreads['spare']>).worker;
    victim.thread = this.members.length + this.kills++;
    this.hireSpare();
    if (!this.vacant) await this.attach(victim);
  }

  /** A member whose role allows `operation`, and not the victim if another will do. */
  ableTo(operation: string): Member | undefined {
    return this.members
      .slice(this.vacant ? 1 : 0)
      .findLast(({ role }) => role?.operations.includes(operation) ?? true);
  }

  /** Whether `work` ends before the members have stood still for `patienceMs`. */
  ends(work: Promise<unknown>, patienceMs: number, refusalsCount = true): Promise<boolean> {
    const { status, members } = this;
    const busy = () => members.filter(({ worker }) => worker.busy);
    const progress = () => {
      const heartbeats = refusalsCount ? members.map(({ worker }) => worker.heartbeat.word[0]) : [];
      return [status.total(Count.Reads), status.total(Count.Writes), busy().length, ...heartbeats].join();
    };
    return ends(work, { progress, busy: () => busy().length, patienceMs, signal: this.target.signal });
  }

  /** Waits for work that no fault holds up. If it stands still, that is a deadlock. */
  async finish<T>(work: Promise<T>): Promise<T> {
    if (await this.ends(work, DEADLOCK_PATIENCE * this.target.patienceMs)) return work;
    const stuck = this.stuck(this.members);
    const verdict = this.kills > 0 ? 'blocked' : 'deadlock';
    const when = this.kills > 0 ? 'after a thread was killed' : 'with no thread frozen';
    throw new Found({ verdict, message: `${when}, ${describeStuck(stuck)}`, stuck });
  }

  /** Those of `members` that are in a call into the subject. */
  stuck(members: readonly Member[]): StuckThread[] {
    return members.flatMap(({ thread, worker: { busy, heartbeat } }) =>
      busy && heartbeat.operation ? [{ thread, operation: heartbeat.operation }] : [],
    );
  }

  /** Ends every worker, wherever it is. */
  async stop(): Promise<void> {
    this.closeInlets();
    const workers = [this.host, this.spare?.worker, ...this.members.map(({ worker }) => worker)];
    await Promise.all(workers.map((worker) => worker?.stop()));
  }

  private hireSpare(): void {
    const worker = new Thread<SoakApi>(WORKER, 0);
    this.spare = {
      worker,
      loading: unattended(worker.call('load', [this.target.ref, this.status.buffer, true])),
    };
  }

  private async attach({ worker, thread, lane, role }: Member): Promise<void> {
    const { context, ledger, inlets } = this.structure as NonNullable<SoakThreads['structure']>;
    const settings = { ...context, thread, role: role?.name };
    const seat = { index: lane, writers: this.target.threads, ledger };
    const facts = await worker.call('attach', [inlets[thread], settings, seat], [inlets[thread]]);
    this.blindSpot ??= facts.blindSpot;
    this.recovers = facts.recovers;
    if (facts.carriesBuffers) throw new Found({ verdict: 'unknown', message: CARRIES_BUFFERS });
  }

  private setUp<T>(work: Promise<T>): Promise<T> {
    const workers = [this.host, ...this.members.map(({ worker }) => worker)];
    return watch(work, workers, { signal: this.target.signal });
  }

  private closeInlets(): void {
    for (const inlet of this.structure?.inlets ?? []) inlet.close();
    this.structure = undefined;
  }
}

export const CARRIES_BUFFERS = 'it carries its buffers by messages, so threads have no handles to share';

/** Marks a promise that may reject before it is awaited, or may never be awaited. */
export function unattended<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

export function describeStuck(stuck: readonly StuckThread[]): string {
  const places = stuck.map(({ thread, operation }) => `thread ${thread} in ${operation}()`);
  return `${listOf(places) || 'the threads'} made no progress`;
}
