// One fault: the victim is frozen inside an operation, and the others must go on without it.

import type { Random } from '../base/random.js';
import { Count, Victim, Word } from '../kinds/soak-status.js';
import { subjectFrames, subjectStack } from '../platform/frames.js';
import type { FaultReport, FrozenPlace, StuckThread } from '../results/stress.js';
import { Found } from './found.js';
import type { Sample } from './memory.js';
import { allowsAny, describeStuck, type Member, type SoakThreads, unattended } from './threads.js';

/** Steps that each of the others makes. Now and then it is many more, to reach rare paths and pile up garbage. */
const QUOTA = 200;
const LONG_QUOTA = 4000;
const FREEZES_BETWEEN_LONG_ONES = 32;
const CHOOSINESS = [0, 0, 20, 60];
/** Enough for a new structure to grow several times. */
const CHOOSINESS_AT_FIRST = 600;
const SURVEY_STEPS = 150;
/** A new thread takes far longer than a stall, so under `kill`, up to this many stalls come between two kills. */
const MOST_STALLS_BETWEEN_KILLS = 12;
/** Enough to choose where to kill. No verdict rests on it. */
const GLANCE_MS = 150;

export class FaultInjector {
  /** The latest freeze on the structure that is open. */
  latest: FrozenPlace | undefined;
  private freezes = 0;
  private kills = 0;
  private stalls = MOST_STALLS_BETWEEN_KILLS;
  /** Reads and writes during the latest probe. */
  private served = [0, 0];
  private readonly reads = { operations: 0, blocked: false };
  private readonly writes = { operations: 0, blocked: false };

  constructor(
    private readonly workers: SoakThreads,
    private readonly random: Random,
    private readonly onSample: (sample: Sample | undefined) => void,
  ) {}

  get report(): FaultReport {
    const { freezes, kills, reads, writes, workers } = this;
    const [sites, sitesStruck, sitesKilled] = [Word.Sites, Word.SitesFrozen, Word.SitesKilled].map((word) =>
      workers.status.get(word),
    );
    return { strikes: freezes, kills, sites, sitesStruck, sitesKilled, reads, writes };
  }

  /** Lets the victim find the common sites, so that the report can say how many were missed. */
  async survey(): Promise<void> {
    const { workers } = this;
    workers.status.set(Word.Halt, 0);
    await workers.finish(
      workers.members[0].worker.call('search', [{ lethal: false, choosy: 0, survey: SURVEY_STEPS }]),
    );
  }

  /** `first` says that the structure is new. */
  async freeze(first: boolean): Promise<void> {
    const { workers, random } = this;
    // If the victim runs alone until it is frozen, rare work such as a resize falls to it, slow as it is.
    const alone = first || random.below(3) > 0;
    const { status, members, target } = workers;
    const [victim, ...others] = members;
    const killing = target.fault === 'kill';
    if (killing && this.stalls >= MOST_STALLS_BETWEEN_KILLS) await workers.awaitSpare();
    const lethal = killing && workers.spareIsReady;

    status.set(Word.Halt, 0);
    status.set(Word.Victim, Victim.Running);
    const choosy = first ? CHOOSINESS_AT_FIRST : CHOOSINESS[random.below(CHOOSINESS.length)];
    const searching = unattended(victim.worker.call('search', [{ lethal, choosy }]));
    const racing = unattended(
      Promise.all(alone ? [] : others.map(({ worker }) => worker.call('work', ['apart']))),
    );
    const stopped = Atomics.waitAsync(status.words, Word.Victim, Victim.Running).value;
    await workers.finish(Promise.race([stopped, searching, racing.then(() => stopped)]));
    const resume = async (): Promise<void> => {
      status.set(Word.Victim, Victim.Free);
      const [{ blindSpot }] = await workers.finish(Promise.all([searching, racing]));
      workers.blindSpot ??= blindSpot;
    };
    if (status.get(Word.Victim) !== Victim.Frozen) return resume();

    const place = this.placeOf(victim);
    this.latest = place;
    this.stalls++;
    const quota = ++this.freezes % FREEZES_BETWEEN_LONG_ONES === 0 ? LONG_QUOTA : QUOTA;
    if (lethal) await this.kill(place);
    const probe = this.probe(others, quota, racing);
    const wentOn = await probe.ends(killing ? GLANCE_MS : target.patienceMs);
    if (!wentOn && !killing) return this.confirmBlocked(place, probe.work, resume);

    // `stats` may wait for the victim, which is no fault in reads or writes.
    const sampling = wentOn && unattended(others[0].worker.call('sample', []).then(this.onSample));
    const sampled = sampling && (await workers.ends(sampling, GLANCE_MS));
    if (killing && !place.killed && !wentOn) await this.kill(place);
    if (place.killed) return this.replace(place, Promise.all([probe.work, sampling]));
    await resume();
    if (sampling && !sampled) await workers.finish(sampling);
  }

  private placeOf({ thread, worker }: Member): FrozenPlace {
    const { stack } = this.workers.status;
    const [frame] = subjectFrames(stack);
    const at = frame && `${frame.file}:${frame.line}`;
    return {
      thread,
      operation: worker.heartbeat.operation ?? 'an operation',
      at,
      stack: subjectStack(stack),
      killed: false,
    };
  }

  private probe(members: readonly Member[], quota: number, earlier: Promise<unknown>) {
    const { workers, reads, writes } = this;
    const { status } = workers;
    // A queue that answers "empty" or "full" for ever serves nobody, if both of its ends are still attended.
    const attended = (end: string[]) => members.some((member) => allowsAny(member, end));
    const insisting = workers.target.soaker.ends?.every(attended) ?? false;
    const before = [status.total(Count.Reads), status.total(Count.Writes)];
    const calls = members.map(({ worker }) =>
      worker.call('probe', [quota, insisting ? before[0] : undefined]),
    );
    const work = unattended(Promise.all([earlier, ...calls]));
    const ends = async (patienceMs: number): Promise<boolean> => {
      const ended = await workers.ends(work, patienceMs, !insisting);
      this.served = [Count.Reads, Count.Writes].map((count) => (status.total(count) - before[count]) >>> 0);
      reads.operations += this.served[Count.Reads];
      writes.operations += this.served[Count.Writes];
      return ended;
    };
    return { work, ends };
  }

  private async kill(place: FrozenPlace): Promise<void> {
    await this.workers.killVictim();
    place.killed = true;
    this.kills++;
    this.stalls = 0;
  }

  /** Recovers the dead thread, seats its replacement, and requires that all go on. */
  private async replace(place: FrozenPlace, earlier: Promise<unknown>): Promise<void> {
    const { workers } = this;
    const { patienceMs } = workers.target;
    const [victim, ...others] = workers.members;
    const within = async (work: Promise<unknown>): Promise<void> => {
      if (!(await workers.ends(Promise.race([work, earlier.then(() => work)]), patienceMs)))
        throw this.blocked(place);
    };
    unattended(earlier);
    const survivor = others.find(({ worker }) => !worker.busy);
    if (survivor) await within(survivor.worker.call('recover', [place.thread]));
    await workers.awaitSpare();
    await within(workers.replaceVictim());
    if (workers.vacant) return within(earlier);
    // Every survivor may be waiting for just this.
    if (!survivor) await within(victim.worker.call('recover', [place.thread]));
    const inheriting = victim.worker.call('inherit', []);
    const probe = this.probe(workers.members, QUOTA, Promise.all([earlier, inheriting]));
    if (!(await probe.ends(patienceMs))) throw this.blocked(place);
  }

  /** The victim is to blame only if the others go on once it does. */
  private async confirmBlocked(place: FrozenPlace, probing: Promise<unknown>, resume: () => Promise<void>) {
    const { workers } = this;
    const stuck = workers.stuck(workers.members.slice(1));
    await resume();
    workers.status.set(Word.Victim, Victim.Excused);
    await workers.finish(probing);
    // A queue that has lost its items looks blocked too.
    await workers.audit(0);
    throw this.blocked(place, stuck);
  }

  private blocked(
    place: FrozenPlace,
    stuck: StuckThread[] = this.workers.stuck(this.workers.members),
  ): Found {
    const { reads, ends } = this.workers.target.soaker;
    // Where no item passes, neither end of a queue is served.
    const both = ends !== undefined;
    const other = ['stats', 'attach', 'recover', ...reads];
    this.reads.blocked = both || stuck.some(({ operation }) => reads.includes(operation));
    this.writes.blocked = both || stuck.some(({ operation }) => !other.includes(operation));
    [this.reads.operations, this.writes.operations] = this.served;
    const { thread, operation, at, killed } = place;
    const cause = `thread ${thread} was ${killed ? 'killed' : 'stalled'} in ${operation}()${at ? ` at ${at}` : ''}`;
    return new Found({ verdict: 'blocked', message: `${cause}. Then ${describeStuck(stuck)}`, stuck });
  }
}
