// The words of an `OutOfMemoryError`: what holds a heap's memory, and what would free it.
import { PENDING_BYTES, PIN } from './layout.js';
import { USER } from './pin-word.js';
import type { ThreadSlot } from './thread-slot.js';

export interface Shortage {
  /** The bytes that were asked for. */
  size: number;
  maxBytes: number;
  bytesInUse: number;
  /** Bytes in pages that no block uses, and the most of them in a row. */
  freeBytes: number;
  longestRun: number;
}

/** Bytes that are retired and wait for something other than a pin. */
export interface Waiting {
  bytes: number;
  /** What they wait for, and what ends that. */
  cause: string;
}

function amount(bytes: number): string {
  if (bytes < 10 << 10) return `${bytes} bytes`;
  return bytes < 10 << 20 ? `${Math.round(bytes / 1024)} KiB` : `${Math.round(bytes / 2 ** 20)} MiB`;
}

function holdersOfGarbage(slot: ThreadSlot): string {
  const guards: number[] = [];
  const operations: number[] = [];
  slot.eachValue(PIN, (pin, base) => ((pin & USER) !== 0 ? guards : operations).push(base));
  const name = (bases: number[], one: string, many: string): string => {
    const owners = [...new Set(bases.flatMap((base) => slot.ownerOf(base) ?? []))];
    const whose = owners.length > 0 ? ` (owner ${owners.join(', ')})` : '';
    return `${bases.length} ${bases.length === 1 ? one : many}${whose}`;
  };
  const others = operations.filter((base) => base !== slot.base);
  const causes = [
    guards.length > 0 && `${name(guards, 'guard or snapshot', 'guards or snapshots')}, until released`,
    others.length > 0 &&
      `${name(others, 'thread', 'threads')} inside an operation, until it ends or a killed thread is recovered`,
  ].filter(Boolean);
  return causes.join(', and ') || 'an idle thread, until its next operation';
}

export function describeShortage(shortage: Shortage, slot: ThreadSlot, other: Waiting | undefined): string {
  const { size, maxBytes, bytesInUse, freeBytes, longestRun } = shortage;
  const waiting = [{ bytes: slot.sum(PENDING_BYTES), cause: holdersOfGarbage(slot) }, other ?? []]
    .flat()
    .filter(({ bytes }) => bytes > 0);
  const live = waiting.reduce((rest, { bytes }) => Math.max(0, rest - bytes), bytesInUse);
  const parts = [
    `${amount(live)} are in use`,
    ...waiting.map(({ bytes, cause }) => `${amount(bytes)} are garbage held back by ${cause}`),
  ];
  const inPartlyUsedPages = maxBytes - bytesInUse - freeBytes;
  if (inPartlyUsedPages > maxBytes / 4) {
    parts.push(`${amount(inPartlyUsedPages)} lie in pages that blocks of other sizes partly use`);
  }
  if (freeBytes > 0) {
    parts.push(
      `${amount(freeBytes)} are free${longestRun < freeBytes ? `, at most ${amount(longestRun)} in a row` : ''}`,
    );
  }
  return `no room for ${size} bytes in a heap of ${maxBytes}: ${parts.join('; ')}. Remove something, or raise \`maxBytes\`.`;
}
