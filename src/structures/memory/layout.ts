// A heap is one SharedArrayBuffer, which may grow at its end (views.ts):
//
//   [ header ][ thread slots ][ page bitmap ][ partial bitmaps ][ anchors ][ written flags ][ pages ... ]
//
// All zeros is an empty heap, so making one writes nothing. A pointer is a byte offset into the
// buffer: a multiple of 8, never 0. Every other position is an index of a 32-bit word.

import { type OptionNames, wholeNumber } from '../options.js';
import { classOf, LARGEST_CLASS_BYTES } from './size-classes.js';
import type { AttachOptions } from './thread-slot.js';

/** Words in a cache line. */
export const LINE = 16;

/** Header: the global epoch, on a line of its own. */
export const EPOCH = 0;
/** Header: how many thread slots have ever been held. Scans stop there. */
export const SLOTS_USED = LINE;
/** Header: for each size class, how many words of its partial bitmap have ever had a bit set. */
export const PARTIAL_USED = LINE + 1;
/** Header: the global era. Pinned threads read it all the time, so it lies among words that seldom change. */
export const ERA = 4 * LINE - 1;
/** Header: how many pages the buffer has grown to; see views.ts. */
export const PAGES_GROWN = ERA - 1;
export const FIRST_SLOT = 4 * LINE;

// One thread slot. Only its holder writes it, except that others may take its garbage and open caches.
/** 0 while free; see thread-slot.ts. */
export const STATE = 0;
/** A block that the holder uses without a pin, or 0. */
export const SHIELD = 1;
/** Bytes allocated minus bytes freed through this slot, modulo 2^32. */
export const BYTES = 2;
/** Retired blocks and their counters; see reclaim/limbo.ts. */
export const LIMBO = 3;
export const PENDING = 4;
export const PENDING_BYTES = 5;
export const FREED = 6;
export const HELD = 7;
export const SWEEPING = 8;
/** See pin-word.ts. */
export const PIN = 9;
/** The size of the block in SHIELD, if the shield stays up between operations. */
export const SHIELD_BYTES = 10;
/** 1 while the holder collects garbage, until the last block is free. */
export const COLLECTING = 11;
/** Free blocks; see caches.ts. */
export const CACHES_OPEN = 12;
export const CACHE = 13;

/** A smaller heap cannot spare the padding for lines of 128 bytes. */
const LEAST_PADDED_BYTES = 2 ** 24;
const LEAST_BYTES = 4096;
const MOST_BYTES = 2 ** 31;
const DEFAULT_BYTES = 2 ** 30;

export interface HeapOptions {
  /** The most memory to use, from 4 KiB to 2 GiB. Default: 1 GiB. */
  maxBytes?: number | undefined;
  /** How many threads work at once at full speed; twice as many may. Default: 64, less under 256 KiB. */
  threads?: number | undefined;
  /** Overwrites every block as it is freed, so that a read of freed memory shows. For tests. */
  poison?: boolean | undefined;
}

/** @internal */
export const HEAP_OPTIONS: OptionNames<HeapOptions & AttachOptions> = {
  maxBytes: true,
  threads: true,
  poison: true,
  owner: true,
};

/** Where the parts of one heap lie. */
export interface Layout {
  /** The words between what different threads write. Apple's lines have 128 bytes, and Intel fetches its own in pairs. */
  readonly spacing: number;
  readonly slotCount: number;
  readonly slotWords: number;
  readonly classCount: number;
  readonly pageShift: number;
  readonly pageCount: number;
  readonly bitmapWords: number;
  readonly pageBitmap: number;
  readonly partialBitmaps: number;
  readonly anchors: number;
  readonly writtenFlags: number;
  /** In bytes. */
  readonly pagesStart: number;
  readonly maxBytes: number;
}

/** Rounds up to a multiple of `spacing`. */
export function spaced(words: number, spacing: number): number {
  return (words + spacing - 1) & -spacing;
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, Math.floor(value)));
}

export function layoutFor(options: HeapOptions): Layout {
  const asked = wholeNumber('maxBytes', options.maxBytes ?? DEFAULT_BYTES, LEAST_BYTES, MOST_BYTES);
  const maxBytes = asked - (asked % 8);
  const threads = wholeNumber('threads', options.threads ?? clamp(maxBytes / 4096, 2, 64), 1, 4096);
  const pageShift = clamp(Math.log2(maxBytes / 128), 8, 14);
  const classCount = classOf(Math.min(LARGEST_CLASS_BYTES, (3 << pageShift) / 8)) + 1;
  const spacing = maxBytes < LEAST_PADDED_BYTES ? LINE : 2 * LINE;
  const slotWords = spaced(CACHE + 2 * classCount, spacing);
  const mostPages = Math.floor(maxBytes / 2 ** pageShift);
  const bitmapWords = Math.ceil(mostPages / 32);

  const pageBitmap = FIRST_SLOT + 2 * threads * slotWords;
  const partialBitmaps = pageBitmap + bitmapWords;
  const anchors = partialBitmaps + classCount * bitmapWords;
  const writtenFlags = anchors + mostPages;
  const pagesStart = 4 * spaced(writtenFlags + mostPages, spacing);
  const pageCount = Math.floor((maxBytes - pagesStart) / 2 ** pageShift);
  if (pageCount < 4) throw new RangeError(`maxBytes ${asked} is too small for ${threads} threads`);
  return {
    spacing,
    slotCount: 2 * threads,
    slotWords,
    classCount,
    pageShift,
    pageCount,
    bitmapWords,
    pageBitmap,
    partialBitmaps,
    anchors,
    writtenFlags,
    pagesStart,
    maxBytes,
  };
}
