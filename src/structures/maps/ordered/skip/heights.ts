import { hashInteger } from '../../hash.js';

/** Draws the heights of one handle's towers. Each level has half the towers of the one below. */
export class Heights {
  private stream: number | undefined = undefined;
  private drawn = 0;

  constructor(
    private readonly words: Int32Array,
    /** The index of the shared word that numbers the streams. */
    private readonly streams: number,
    private readonly seed: number,
    private readonly most: number,
  ) {}

  next(): number {
    // A stream of its own for each handle: short-lived ones would otherwise all draw the same height.
    this.stream ??= hashInteger(Atomics.add(this.words, this.streams, 1), hashInteger(this.seed, 0));
    this.drawn = (this.drawn + 1) | 0;
    return Math.min(this.most, 1 + Math.clz32(hashInteger(this.drawn, this.stream)));
  }
}
