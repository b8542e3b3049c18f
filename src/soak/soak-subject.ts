// The soak run of one subject. Short-lived structures, which grow from nothing again and again, take
// turns with long-lived ones, whose memory is watched.

import { formatBytes } from '../base/quantity.js';
import { Random } from '../base/random.js';
import { countOf } from '../base/words.js';
import { VALUE_SIZE } from '../kinds/sealed-values.js';
import { Count, Word } from '../kinds/soak-status.js';
import type { MemoryReport, StressFinding, SubjectStress } from '../results/stress.js';
import { type FaultKind, WorkerFault } from '../workers/fault.js';
import { createStartBarrier } from '../workers/start-barrier.js';
import { FaultInjector } from './fault-injector.js';
import { Found } from './found.js';
import { FEWEST_SAMPLES, type RestingSample, type Sample, steadyGrowth } from './memory.js';
import { SoakThreads, type Target } from './threads.js';
import { plainTypes, type Types, type TypeVariant, typesOf, variantsOf } from './types.js';

export interface SoakLimits {
  timeMs: number;
  operations: number;
  seed: number;
  onProgress(done: number): void;
}

export type Outcome = Omit<
  SubjectStress,
  'subject' | 'source' | 'mode' | 'fault' | 'seed' | 'threads' | 'seconds'
>;

const VERDICTS: Record<FaultKind, StressFinding['verdict']> = {
  invalid: 'violation',
  throw: 'crash',
  exit: 'crash',
  hang: 'deadlock',
};

const MOST_LONG_LIVES = 3;
/** The part of the budget that goes to watching long-lived structures. */
const WATCHING = { calm: 0.6, faults: 0.25 };
const FREEZES_OF_A_STRUCTURE = [3, 6, 24];
/** However short the budget, a pass rests on this many attempts to freeze. */
const FEWEST_FREEZES = 32;
const SHORT_ROUND_MS = 4;
const LONGEST_ROUND_MS = 100;
const ROUNDS_BETWEEN_AUDITS = 4;
/** Growth is a leak once it has gone on for twice as long as when it was first seen, and for this many operations. */
const OPERATIONS_OF_A_LEAK = 200_000;
/** How long a run may outlast its budget to decide that. */
const OVERTIME_MS = 20_000;

const higher = (peak: number | undefined, figure: number | undefined): number | undefined =>
  typeof figure === 'number' ? Math.max(peak ?? 0, figure) : peak;

export class SubjectSoaker {
  private workers: SoakThreads;
  private readonly random: Random;
  private injector: FaultInjector | undefined;
  private readonly memory: MemoryReport = {};
  private readonly counters = new Map<string, number>();
  private readonly notes = new Set<string>();
  private setup: Types | undefined;
  private started = 0;
  private rounds = 0;
  private attempts = 0;
  /** Structures whose history was too hard to judge. */
  private undecided = 0;

  constructor(
    private readonly target: Target,
    private readonly budget: SoakLimits,
  ) {
    this.workers = new SoakThreads(target);
    this.random = new Random(budget.seed);
  }

  async run(): Promise<Outcome> {
    const finding = await this.soak()
      .then(
        () => this.doubt(),
        (thrown) => this.findingOf(thrown),
      )
      .finally(() => this.workers.stop());
    const faults = this.injector?.report;
    const measured = Object.values(this.memory).some((figure) => figure !== undefined);
    return {
      verdict: 'pass',
      ...finding,
      structures: this.workers.structures,
      schedules: this.rounds + (faults?.strikes ?? 0),
      operations: this.operations,
      faults,
      memory: measured ? this.memory : undefined,
      counters: Object.fromEntries(this.counters),
      notes: [...this.notes],
    };
  }

  private get operations(): number {
    return this.workers.completed(Count.Reads) + this.workers.completed(Count.Writes);
  }

  /** The part of the budget that is used. */
  private get spent(): number {
    const { timeMs, operations, onProgress } = this.budget;
    // A subject that refuses everything must still use up a budget of operations.
    const work = Math.max(this.operations, 100 * this.rounds);
    const spent = Math.max((performance.now() - this.started) / timeMs, work / operations);
    onProgress(Math.min(1, spent));
    return spent;
  }

  private async soak(): Promise<void> {
    await this.workers.load();
    const types = typesOf(this.target.info, await this.tryTypes());
    const { workers, memory } = this;
    if (this.target.fault !== 'none') {
      this.injector = new FaultInjector(workers, this.random, (sample) => {
        memory.peakBytesUnderFault = higher(memory.peakBytesUnderFault, sample?.bytesInUse);
        memory.peakGarbageBytesUnderFault = higher(memory.peakGarbageBytesUnderFault, sample?.garbageBytes);
      });
    }
    this.started = performance.now();
    const parts = Math.min(MOST_LONG_LIVES, types.length);
    const { shortLived } = this.target.soaker;
    const watching = shortLived ? 0 : (this.injector ? WATCHING.faults : WATCHING.calm) / parts;
    for (let part = 0, lives = 0; part < parts && (part === 0 || this.spent < 1); part++) {
      const end = (part + 1) / parts;
      do await this.live(types[lives++ % types.length]);
      while (this.spent < end - watching || (this.injector && this.attempts < FEWEST_FREEZES));
      if (!shortLived) await this.live(types[part], { until: end, share: watching });
    }
  }

  /** An adapter for integers may not say so. A type is left out only if the very first writes and reads fail. */
  private async tryTypes(): Promise<TypeVariant[]> {
    const passed: TypeVariant[] = [];
    for (const variant of this.target.soaker.variesTypes ? variantsOf(this.target.info) : []) {
      try {
        await this.open({ ...plainTypes(this.target.info), ...variant.change });
        await this.audit();
        await this.workers.close();
        passed.push(variant);
      } catch (thrown) {
        if (!(thrown instanceof WorkerFault || thrown instanceof Found)) throw thrown;
        this.notes.add(
          `${variant.name} were left out, since they fail at once. Set keyType and valueType to say what it takes`,
        );
        await this.workers.stop();
        this.workers = new SoakThreads(this.target);
        await this.workers.load();
      }
    }
    return passed;
  }

  private open(types: Types): Promise<void> {
    this.setup = types;
    const settings = { initialCapacity: 2 << this.random.below(2), seed: this.random.below(2 ** 31) };
    return this.workers.open({
      ...types,
      ...settings,
      purpose: 'stress',
      valueSize: VALUE_SIZE,
      options: {},
    });
  }

  /** One structure, from `create` to `destroy`. */
  private async live(types: Types, long?: { until: number; share: number }): Promise<void> {
    const { workers, injector } = this;
    if (injector) injector.latest = undefined;
    await this.open(types);
    // A structure that is to be watched needs all of its threads.
    const spared = long && this.target.fault === 'kill' && !workers.victimIsReplaceable;
    if (injector && !spared) await this.freezeRepeatedly(injector);
    if (!workers.vacant) await this.race(SHORT_ROUND_MS);
    await this.audit();
    if (long) await this.watchMemory(long.until, long.share);
    for (const [name, count] of Object.entries((await this.sample())?.counters ?? {})) {
      this.counters.set(name, (this.counters.get(name) ?? 0) + count);
    }
    await workers.close();
  }

  private async freezeRepeatedly(injector: FaultInjector): Promise<void> {
    const { workers, random } = this;
    const freezes = FREEZES_OF_A_STRUCTURE[random.below(FREEZES_OF_A_STRUCTURE.length)];
    for (let freeze = 0; freeze < freezes && workers.mayKill; freeze++) {
      await injector.freeze(freeze === 0);
      if (++this.attempts === 1 && !workers.vacant) await injector.survey();
      if (this.attempts >= FEWEST_FREEZES && this.spent >= 1) return;
    }
  }

  private async race(forMs: number): Promise<void> {
    const { workers } = this;
    workers.status.set(Word.Halt, 0);
    const start = { line: createStartBarrier(), threads: workers.members.length, forMs };
    await workers.finish(
      Promise.all(workers.members.map(({ worker }) => worker.call('work', ['all', start]))),
    );
    this.rounds++;
  }

  private async audit(): Promise<void> {
    const { notes = [], undecided } = (await this.workers.audit(this.workers.kills)) ?? {};
    for (const note of notes) this.notes.add(note);
    if (undecided) this.undecided++;
  }

  private async sample(): Promise<Sample | undefined> {
    const { workers, memory } = this;
    const sample = await workers.finish(workers.members[1].worker.call('sample', []));
    memory.peakBytes = higher(memory.peakBytes, sample?.bytesInUse);
    memory.peakGarbageBytes = higher(memory.peakGarbageBytes, sample?.garbageBytes);
    return sample;
  }

  /** Each thread runs alone for a moment first, so that no descheduled thread is holding garbage back. */
  private async sampleAtRest(): Promise<RestingSample | undefined> {
    const { workers, memory } = this;
    for (const { worker } of workers.members) await workers.finish(worker.call('shed', []));
    const sample = await this.sample();
    memory.finalBytes = sample?.bytesInUse;
    memory.finalGarbageBytes = sample?.garbageBytes;
    const bytes = sample?.bytesInUse ?? sample?.garbageBytes;
    if (sample && bytes !== undefined) {
      return {
        bytes,
        keysUsed: sample.keysUsed,
        operations: this.operations,
        writes: workers.completed(Count.Writes),
      };
    }
    this.notes.add('memory was not watched, since no stats() gives bytesInUse or garbageBytes');
    return undefined;
  }

  private async watchMemory(until: number, share: number): Promise<void> {
    const { timeMs } = this.budget;
    const fitting = timeMs === Infinity ? 0 : (timeMs * share) / (3 * FEWEST_SAMPLES);
    const roundMs = Math.min(LONGEST_ROUND_MS, Math.max(SHORT_ROUND_MS, fitting));
    const samples: RestingSample[] = [];
    let suspicion: { samples: number; since: number } | undefined;
    let watched = true;
    for (let round = 1; this.spent < until || suspicion || (watched && round <= FEWEST_SAMPLES); round++) {
      await this.race(roundMs);
      if (round % ROUNDS_BETWEEN_AUDITS === 0) await this.audit();
      const sample: RestingSample | undefined = watched ? await this.sampleAtRest() : undefined;
      watched = sample !== undefined;
      if (sample) samples.push(sample);
      const growth = steadyGrowth(samples);
      suspicion = growth && (suspicion ?? { samples: samples.length, since: performance.now() });
      if (!growth || !suspicion) continue;
      const message =
        `memory grew steadily from ${formatBytes(growth.from)} to ${formatBytes(growth.to)} over ` +
        `${countOf(growth.operations, 'operation')}, while the contents did not`;
      const lasting = samples.length >= 2 * suspicion.samples && growth.operations >= OPERATIONS_OF_A_LEAK;
      if (lasting && !growth.explained) throw new Found({ verdict: 'leak', message });
      if (this.spent >= 1 && performance.now() - suspicion.since > OVERTIME_MS) {
        if (growth.explained) break;
        throw new Found({
          verdict: 'unknown',
          message: `${message}: too few to call it a leak. Give it more time`,
        });
      }
    }
    await this.audit();
  }

  /** Why a run with no finding is still no pass. */
  private doubt(): StressFinding | undefined {
    const { workers, injector } = this;
    const unknown = (message: string): StressFinding => ({ verdict: 'unknown', message });
    if (workers.completed(Count.Writes) === 0) return unknown('no write succeeded, so nothing was checked');
    if (this.undecided > 0) {
      const message = `the histories of ${this.undecided} of its ${workers.structures} structures were too hard to judge`;
      if (2 * this.undecided > workers.structures) return unknown(`${message}. Use \`threadmill check\``);
      this.notes.add(message);
    }
    if (!injector) return undefined;
    if (workers.blindSpot)
      return unknown(`the invariants held, but faults cannot reach all of it: ${workers.blindSpot}`);
    const { strikes, sites, sitesStruck } = injector.report;
    if (sitesStruck < sites) {
      this.notes.add(
        `${sites - sitesStruck} of the ${sites} sites that were seen were not frozen. A longer run reaches more`,
      );
    }
    return strikes > 0
      ? undefined
      : unknown(
          'the invariants held, but no thread was frozen: none of its accesses to shared memory can be seen',
        );
  }

  private findingOf(thrown: unknown): StressFinding {
    if (this.target.signal?.aborted && thrown === this.target.signal.reason) {
      return { verdict: 'unknown', message: 'it was interrupted, with nothing found so far' };
    }
    const circumstances = {
      victim: this.injector?.latest,
      setup: this.target.soaker.variesTypes ? this.setup : undefined,
    };
    if (thrown instanceof Found) return { ...thrown.finding, ...circumstances };
    if (!(thrown instanceof WorkerFault)) throw thrown;
    return {
      verdict: VERDICTS[thrown.kind],
      message: thrown.message,
      stack: thrown.trace || undefined,
      ...circumstances,
    };
  }
}
