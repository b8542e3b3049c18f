// The seam between a kind of subject and the soak run, which knows no kind.
import type { Fault } from '../results/stress.js';
import type { Subject } from '../subjects/contract/index.js';
import type { SubjectInfo } from '../subjects/load.js';
import type { MaybePromise } from './maybe-async.js';
import type { SoakThread } from './soak-thread.js';

/** Which operations a thread makes. Under a fault, writers only write, so that a blocked read cannot hide them. */
export type SoakMix = 'all' | 'apart';

/**
 * One thread's workload for a kind of subject. Every method throws once an invariant is broken, and
 * returns a promise where the subject did.
 */
export interface SoakWorkload {
  /** Why this subject cannot be soaked after all, now that its operations are known. */
  readonly obstacle?: string | undefined;
  /** What the reader of the report should know. It is read after each structure's audit. */
  readonly notes?: readonly string[];
  /** Whether the last audit ran out of time. */
  readonly undecided?: boolean;
  /** Makes an operation, or a few, and checks the answers. Returns false if the subject had no room or no item. */
  step(mix: SoakMix): MaybePromise<boolean>;
  /** Called on every thread at the end of a round with no fault: makes the calls that others still wait for. */
  wrapUp?(): unknown;
  /** Checks the whole structure while no other thread runs. `kills` operations so far never returned. */
  audit?(kills: number): unknown;
  /** Lets go of what this thread has put in, so that samples of memory are comparable. It runs alone. */
  shed?(): unknown;
  /** Called on each thread in turn, on a new structure. */
  prepare?(): unknown;
  /** Called before a round, when no thread is frozen or still busy with a freeze. */
  resume?(): unknown;
  /** Called on the victim as it is frozen. `yielding` lets the others write what it is working on. */
  expose?(yielding: boolean): void;
  /** Called on the others: goes for what the victim was working on. */
  contest?(): unknown;
  /** Called on a replacement: checks what became of the operation that was killed. */
  inherit?(): unknown;
  /** How many distinct keys have been used. A structure may keep a little for each. */
  keysUsed?(): number;
}

export interface Soaker {
  /** Makes one thread's workload on a structure that it has attached to. */
  Workload: new (
    thread: SoakThread,
    operations: never,
    surveyed: never,
  ) => SoakWorkload;
  /** In each worker, once: what its workloads must know of the subject's own fields. */
  survey?(subject: Subject, seed: number): Promise<unknown>;
  /** What `create` is told. */
  capacity: number;
  /** The size of the threads' shared record of what the structure should hold. */
  ledgerWords: number;
  /** The operations that count as reads. A thread whose role has one of them audits, or any if there is none. */
  reads: string[];
  /** Adds a thread that only reads, since one that is stuck in a write cannot show whether reads go on. */
  hasReader?: boolean;
  /** Soaks it with each type of key and value that it takes. */
  variesTypes?: boolean;
  /** Set where a structure can take only so many calls. None then lives long, and memory is not watched. */
  shortLived?: boolean;
  /** The operations at its two ends, where it serves nobody unless items pass from one to the other. */
  ends?: [puts: string[], takes: string[]];
  /** Why a subject cannot be soaked, if it cannot. */
  obstacleTo?(info: SubjectInfo, fault: Fault): string | undefined;
}
