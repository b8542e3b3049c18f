// The seam between a kind of subject and the soak run, which knows no kind.
import type { SubjectInfo } from '../subjects/load.js';
import type { SoakThread } from './soak-thread.js';

/** Which operations a thread makes. Under a fault, writers only write, so that a blocked read cannot hide them. */
export type SoakMix = 'all' | 'apart';

/** One thread's workload for a kind of subject. Every method throws once an invariant is broken. */
export interface SoakWorkload {
  /** Why this subject cannot be soaked after all, now that its operations are known. */
  readonly obstacle?: string | undefined;
  /** Makes an operation, or a few, and checks the answers. Returns false if the subject had no room or no item. */
  step(mix: SoakMix): boolean;
  /** Checks the whole structure while no other thread runs. `kills` operations so far never returned. */
  audit(kills: number): void;
  /** Lets go of what this thread has put in, so that samples of memory are comparable. It runs alone. */
  shed(): void;
  /** Called on each thread in turn, on a new structure. */
  prepare?(): void;
  /** Called before a round, when no thread is frozen or still busy with a freeze. */
  resume?(): void;
  /** Called on the victim as it is frozen. `yielding` lets the others write what it is working on. */
  expose?(yielding: boolean): void;
  /** Called on the others: goes for what the victim was working on. */
  contest?(): void;
  /** Called on a replacement: checks what became of the operation that was killed. */
  inherit?(): void;
  /** How many distinct keys have been used. A structure may keep a little for each. */
  keysUsed?(): number;
}

export interface Soaker {
  /** Makes one thread's workload on a structure that it has attached to. */
  Workload: new (
    thread: SoakThread,
    operations: never,
  ) => SoakWorkload;
  /** What `create` is told. */
  capacity: number;
  /** The size of the threads' shared record of what the structure should hold. */
  ledgerWords: number;
  /** The operation that counts as a read. The thread that audits needs it. */
  read: string;
  /** Adds a thread that only reads, since one that is stuck in a write cannot show whether reads go on. */
  hasReader?: boolean;
  /** Soaks it with each type of key and value that it takes. */
  variesTypes?: boolean;
  /** The operations at its two ends, where it serves nobody unless items pass from one to the other. */
  ends?: [put: string, take: string];
  /** Why a subject cannot be soaked, if it cannot. */
  obstacleTo?(info: SubjectInfo): string | undefined;
}
