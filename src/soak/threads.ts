// The workers of one subject's soak run. They outlive the structures, and a killed one is replaced.
import { listOf } from '../base/words.js';
import { SETUP_WORKER } from '../kinds/describe.js';
import type { Soaker } from '../kinds/soak.js';
import { Count, SoakStatus, Word } from '../kinds/soak-status.js';
import type { Fault, StuckThread } from '../results/stress.js';
import type { CreateContext, Role } from '../subjects/contract/index.js';
import type { KnownSubject } from '../subjects/load.js';
import { assignRoles } from '../subjects/roles.js';
import { WorkerPool } from '../workers/pool.js';
import type { Thread } from '../workers/thread.js';
import { Found } from './found.js';
import type { SoakApi, SoakSettings } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);

/** Each replacement gets a thread number of its own, and `create` is told of them all. */
const KILLS_OF_A_STRUCTURE = 8;
/** With no thread frozen, the others get this many times the patience. */
const DEADLOCK_PATIENCE = 3;
const STRUCTURES_BETWEEN_COLLECTIONS = 16;

export interface Target extends KnownSubject {
  soaker: Soaker;
  fault: Fault;
  /** The victim is one of them. A map's reader is not. */
  threads: number;
  patienceMs: number;
  seed: number;
  signal?: AbortSignal | undefined;
}

export interface Member {
  worker: Thread<SoakApi>;
  /** Its number in the structure that is open, and its place in the workload, which its replacement keeps. */
  thread: number;
  seat: number;
  role?: Role | undefined;
}

export class SoakThreads {
  readonly status = new SoakStatus();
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
  private readonly pool: WorkerPool<SoakApi>;
  private spare: { worker: Thread<SoakApi>; loading: Promise<unknown> } | undefined;
  private structure: { context: CreateContext; ledger: SharedArrayBuffer } | undefined;

  constructor(readonly target: Target) {
    const { info, threads, soaker, fault, signal } = target;
    this.pool = new WorkerPool({ signal });
    this.pool.setupThread = this.pool.start(SETUP_WORKER);
    this.members = Array.from({ length: threads + (soaker.hasReader && !info.roles ? 1 : 0) }, (_, seat) => ({
      worker: this.start(seat, seat === 0 && fault !== 'none'),
      thread: seat,
      seat,
    }));
    this.pool.threads.push(...this.members.map(({ worker }) => worker));
  }

  async load(): Promise<void> {
    const loading = this.pool.load(this.target.ref);
    if (this.target.fault === 'kill') this.startSpare();
    await loading;
  }

  /** Creates a fresh structure, and attaches every member to it. */
  async open(settings: Omit<CreateContext, 'threads' | 'capacity' | 'permits'>): Promise<void> {
    const { members, target, pool } = this;
    const { capacity, ledgerWords } = target.soaker;
    const threads = members.length + (target.fault === 'kill' ? KILLS_OF_A_STRUCTURE : 0);
    this.structure = {
      context: { ...settings, threads, capacity, permits: capacity },
      ledger: new SharedArrayBuffer(4 * ledgerWords),
    };
    this.kills = 0;
    this.vacant = false;
    // The victim takes each role in turn.
    const roles = assignRoles(target.info.roles ?? [], members.length);
    const turn = roles.length > 0 ? this.structures : 0;
    for (const [at, member] of members.entries()) {
      member.thread = member.seat = (at + turn) % members.length;
      member.role = roles[member.seat];
    }
    this.structures++;
    await pool.create(this.structure.context);
    await pool.watch(Promise.all(members.map((member) => this.attach(member))));
    for (const { worker } of members.toReversed()) await this.finish(worker.call('prepare', []));
  }

  async close(): Promise<void> {
    await this.pool.close();
    if (this.structures % STRUCTURES_BETWEEN_COLLECTIONS === 0) await this.pool.collectGarbage();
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
    await this.spare?.loading;
  }

  killVictim(): Promise<void> {
    this.status.set(Word.Kills, this.status.get(Word.Kills) + 1);
    return this.pool.stop([this.members[0].worker]);
  }

  /** Puts the spare in the dead victim's seat, and attaches it if its role has room. */
  async replaceVictim(): Promise<void> {
    this.vacant = !this.victimIsReplaceable;
    const [victim] = this.members;
    victim.worker = this.pool.threads[0] = (this.spare as NonNullable<SoakThreads['spare']>).worker;
    victim.thread = this.members.length + this.kills++;
    this.startSpare();
    if (!this.vacant) await this.attach(victim);
  }

  /** Has a member that may read check the whole structure, and not the victim if another will do. */
  async audit(kills: number): Promise<Awaited<ReturnType<SoakApi['audit']>> | undefined> {
    const { reads } = this.target.soaker;
    const auditor = this.members
      .slice(this.vacant ? 1 : 0)
      .findLast((member) => reads.length === 0 || allowsAny(member, reads));
    return auditor && this.finish(auditor.worker.call('audit', [kills]));
  }

  /** Whether `work` ends before the members have stood still for `patienceMs`. */
  ends(work: Promise<unknown>, patienceMs: number, refusalsCount = true): Promise<boolean> {
    const { status, members } = this;
    const served = () =>
      [
        status.total(Count.Reads),
        status.total(Count.Writes),
        ...members.map(({ worker }) => worker.busy),
      ].join();
    return this.pool.ends(work, { limitMs: () => patienceMs, ...(!refusalsCount && { progress: served }) });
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
  stop(): Promise<void> {
    return this.pool.stop();
  }

  private start(index: number, victim: boolean): Thread<SoakApi> {
    const { info, seed } = this.target;
    const settings: SoakSettings = { kind: info.kind, seed, statusMemory: this.status.buffer, victim };
    return this.pool.start(WORKER, index, { settings });
  }

  private startSpare(): void {
    this.spare = { worker: this.start(0, true), loading: unattended(this.pool.load(this.target.ref)) };
  }

  private async attach({ worker, thread, seat, role }: Member): Promise<void> {
    const { context, ledger } = this.structure as NonNullable<SoakThreads['structure']>;
    await this.pool.attach(worker, { ...context, thread, role: role?.name });
    const facts = await worker.call('sit', [{ index: seat, writers: this.target.threads, ledger }]);
    this.blindSpot ??= facts.blindSpot;
    this.recovers = facts.recovers;
    if (facts.obstacle) throw new Found({ verdict: 'unknown', message: facts.obstacle });
  }
}

export function allowsAny({ role }: Member, operations: readonly string[]): boolean {
  return role?.operations.some((name) => operations.includes(name)) ?? true;
}

/** Marks a promise that may reject before it is awaited, or may never be awaited. */
export function unattended<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

export function describeStuck(stuck: readonly StuckThread[]): string {
  const places = stuck.map(({ thread, operation }) => `thread ${thread} in ${operation}()`);
  return `${listOf(places) || 'the threads'} made no progress`;
}
