// What one thread's subject does in the counted rounds.
import { InputError } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import { Access, type SharedView, UNLISTED } from '../../instrument/index.js';
import { AccessLog, UNKNOWN_SITE } from './access-log.js';
import { CallSites, HARNESS, type Place } from './call-site.js';
import { type BlockCounts, startCoverage, subjectBlocks, takeCoverage } from './coverage.js';
import type { Region } from './regions.js';
import type { Turns } from './turns.js';
import { bitOf } from './unseen.js';

/** A copy of many elements counts one access for this many bytes. */
const WIDEST_ACCESS = 8;
/** Of all threads together. Their logs then take 1.2 GB. */
const MOST_ACCESSES = 50e6;
/** Finding a call site takes ten times as long as all the rest. So after this many accesses, reads are sampled. */
const EXACT_ACCESSES = 100_000;
const SAMPLE_EVERY = 32;

interface AccessTally {
  /** Exact, even where the call sites were sampled. */
  total: number;
  bySite: number[];
}

export interface ThreadCounts {
  /** The call sites. `atomics`, `plainAccesses` and the log refer to them by index. */
  places: Place[];
  atomics: AccessTally;
  plainAccesses: AccessTally;
  log: Uint32Array;
  blocks: BlockCounts[];
  regions: Region[];
  rounds: number;
}

export class Recorder {
  /** Whether a counted round is under way. */
  active = false;
  regions: Region[] = [];
  private readonly sites = new CallSites();
  private readonly atomics: AccessTally = { total: 0, bySite: [] };
  private readonly plainAccesses: AccessTally = { total: 0, bySite: [] };
  private readonly random = new Random(0);
  private readonly log = new AccessLog();
  private readonly blocks: BlockCounts[] = [];
  private rounds = 0;
  private harnessReads = false;

  constructor(private readonly turns: Turns) {}

  start(): void {
    if (this.active) return;
    startCoverage();
    takeCoverage();
    this.active = true;
    this.rounds++;
  }

  stop(): void {
    if (!this.active) return;
    this.active = false;
    this.blocks.push(...subjectBlocks(takeCoverage()));
  }

  /** `below` is the function that the interception called. */
  add(kind: Access, view: SharedView, index: number, count: number, below: (...all: never[]) => void): void {
    const { id } = view.memory;
    const writes = kind >= Access.Write;
    const weight = id === UNLISTED || writes ? 1 : this.weightOfRead();
    const site = weight === 0 ? UNKNOWN_SITE : this.sites.find(kind, below);
    if (site === HARNESS) {
      this.harnessReads ||= id !== UNLISTED;
      return;
    }
    const bytes = count * view.elementSize;
    const plain = kind === Access.Read || kind === Access.Write;
    const tally = plain ? this.plainAccesses : this.atomics;
    const accesses = plain ? Math.ceil(bytes / WIDEST_ACCESS) : 1;
    tally.total += accesses;
    if (weight > 0) tally.bySite[site] = (tally.bySite[site] ?? 0) + weight * accesses;

    // It cannot be told from another thread's, so its lines cannot be followed.
    if (id === UNLISTED && writes) this.turns.addUnseen(bitOf('shared memory that create did not return'));
    if (id === UNLISTED || kind === Access.Notify) return;
    const sequence = this.turns.nextInSequence();
    if (sequence >= MOST_ACCESSES)
      throw new InputError(
        `a profile holds at most ${MOST_ACCESSES / 1e6} million accesses. Use fewer --ops.`,
      );
    this.log.add(sequence, id, view.addressOf(index), bytes, writes, site);
  }

  /** For how many reads this one's call site stands. With 0, it is not looked up. */
  private weightOfRead(): number {
    // Where the benchmark reads the structure's memory too, only the call site tells whose read it is.
    if (this.harnessReads || this.turns.sequence < EXACT_ACCESSES) return 1;
    return this.random.uint32() % SAMPLE_EVERY === 0 ? SAMPLE_EVERY : 0;
  }

  get counts(): ThreadCounts {
    const { sites, atomics, plainAccesses, log, blocks, regions, rounds } = this;
    return { places: sites.places, atomics, plainAccesses, log: log.entries, blocks, regions, rounds };
  }
}
