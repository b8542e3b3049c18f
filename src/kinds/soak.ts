/** Which operations a thread makes. Under a fault, writers only write, so that a blocked read cannot hide them. */
export type Mix = 'all' | 'apart';

/** One thread's workload for a kind of subject. Every method throws once an invariant is broken. */
export interface SoakWorkload {
  /** Makes an operation, or a few, and checks the answers. Returns false if the subject had no room or no item. */
  step(mix: Mix): boolean;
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
