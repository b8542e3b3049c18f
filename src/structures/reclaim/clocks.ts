// The two clocks of a heap, and what the pins of all threads allow them to do.
import { EPOCH, ERA, PIN } from '../memory/layout.js';
import { ageOf, FIRM, isAtEpoch } from '../memory/pin-word.js';
import type { ThreadSlot } from '../memory/thread-slot.js';

/**
 * Advances between a block's stamp and its release. A pin may carry any stale epoch, but keeps it to its
 * end. The second and third advances after a stamp both look at every pin that began before it, and ask
 * for different epochs, so no such pin can outlast them.
 */
export const GRACE = 3;

/**
 * The era gets no further ahead of any pin, so that a few bits of it are enough in a block's tag. Only a
 * heap's growth goes past this, by a few dozen steps, and pins that are older count as this old.
 */
export const OLDEST = 512;

export class Clocks {
  constructor(
    private readonly words: Int32Array,
    private readonly slot: ThreadSlot,
  ) {}

  get epoch(): number {
    return Atomics.load(this.words, EPOCH);
  }

  get era(): number {
    return Atomics.load(this.words, ERA);
  }

  /** Moves the epoch on from `from` by up to `steps`. Returns the latest epoch that it saw. */
  advance(from: number, steps: number): number {
    const { words, slot } = this;
    let epoch = from;
    for (let step = 0; step < steps; step++) {
      for (let index = slot.used - 1; index >= 0; index--) {
        const pin = Atomics.load(words, slot.baseOf(index) + PIN);
        if (pin !== 0 && !isAtEpoch(pin, epoch) && this.holdsEpoch(pin)) return epoch;
      }
      const next = (epoch + 1) | 0;
      // Takes effect here.
      const seen = Atomics.compareExchange(words, EPOCH, epoch, next);
      epoch = seen === epoch ? next : seen;
    }
    return epoch;
  }

  /** Ends the era, if that lets the epoch move on without a pin that lags. Returns whether it did. */
  endEra(): boolean {
    const { era, epoch } = this;
    let helps = false;
    let oldest = 0;
    this.slot.eachValue(PIN, (pin) => {
      helps ||= (pin & FIRM) === 0 && ageOf(pin, era) === 0 && !isAtEpoch(pin, epoch);
      oldest = Math.max(oldest, ageOf(pin, era));
    });
    if (!helps || oldest >= OLDEST) return false;
    Atomics.compareExchange(this.words, ERA, era, (era + 1) | 0);
    return true;
  }

  /** The ages of the pins from before `era`, youngest first. */
  agesOfOldPins(era: number): number[] {
    const ages: number[] = [];
    if (era === 0) return ages;
    this.slot.eachValue(PIN, (pin) => {
      if (ageOf(pin, era) > 0) ages.push(Math.min(OLDEST, ageOf(pin, era)));
    });
    return ages.sort((a, b) => a - b);
  }

  private holdsEpoch(pin: number): boolean {
    return (pin & FIRM) !== 0 || ageOf(pin, this.era) <= 0;
  }
}
