// What a structure needs from memory reclamation, so that it is written once for epochs and hazards.
import { InputError } from '../../base/errors.js';
import { Hazards, type SharedHazards } from '../../structures/hazards/index.js';
import { type EpochGuard, Epochs, type Heap, type SharedEpochs } from '../../structures/index.js';
import type { CommonOperations, CreateContext, SubjectStats } from '../contract/index.js';
import { heapSettings } from '../heap-settings.js';

/** Reads one block at a time. */
export interface Reader {
  /** The pointer in the word at `address`. Its block is safe until the next `protect` or `finish`. */
  protect(address: number): number;
  finish(): void;
  release(): void;
}

export interface Scheme extends Required<CommonOperations> {
  readonly heap: Heap;
  reader(): Reader;
  retire(pointer: number): void;
  /** Lets go of all that a long read has held back. */
  catchUp(): void;
}

/** A scheme, and the zeroed block at which a structure starts. */
export interface Rooted {
  scheme: SharedEpochs | SharedHazards;
  root: number;
}

export function createRooted(name: unknown, rootBytes: number, context: CreateContext): Rooted {
  if (name !== 'epochs' && name !== 'hazards') {
    throw new InputError(`the option "reclamation" is ${JSON.stringify(name)}. Set it to epochs or hazards.`);
  }
  const settings = heapSettings(context);
  const retireBatch = (context.options.retireBatch as number | undefined) ?? settings.retireBatch;
  const domain = (name === 'epochs' ? Epochs : Hazards).create({ ...settings, retireBatch });
  const root = domain.heap.allocateZeroed(rootBytes);
  domain.close();
  return { scheme: domain.shared, root };
}

export function attachScheme({ scheme }: Rooted, owner: number): Scheme {
  return scheme.kind === 'Epochs'
    ? epochScheme(Epochs.attach(scheme, { owner }))
    : hazardScheme(Hazards.attach(scheme, { owner }));
}

function epochScheme(epochs: Epochs): Scheme {
  const { words } = epochs.heap;
  return {
    ...commonTo(epochs),
    reader() {
      let guard: EpochGuard | undefined;
      const finish = (): void => {
        guard?.release();
        guard = undefined;
      };
      const protect = (address: number): number => {
        guard ??= epochs.pin();
        return Atomics.load(words, address >> 2);
      };
      return { protect, finish, release: finish };
    },
    catchUp() {
      // Garbage is freed three advances after it was retired.
      for (let advances = 0; advances < 3; advances++) epochs.tryCollect();
    },
  };
}

function hazardScheme(hazards: Hazards): Scheme {
  return {
    ...commonTo(hazards),
    reader() {
      const shield = hazards.shield();
      return {
        protect: (address) => shield.protect(address),
        finish: () => shield.clear(),
        release: () => shield.release(),
      };
    },
    catchUp: () => hazards.collect(),
  };
}

function commonTo(domain: Epochs | Hazards): Omit<Scheme, 'reader' | 'catchUp'> {
  return {
    heap: domain.heap,
    retire: (pointer) => domain.retire(pointer),
    recover: (thread) => domain.recover(thread),
    close: () => domain.close(),
    stats(): SubjectStats {
      const { pendingBytes, freed } = domain.stats();
      const { bytesInUse } = domain.heap.stats();
      return { bytesInUse, garbageBytes: pendingBytes, counters: { reclaimed: freed } };
    },
  };
}

/** Returns a word that is never negative in a live block. Poison is. */
export function unpoisoned(word: number): number {
  if (word < 0) throw new Error('read of freed memory');
  return word;
}
