// Reading a string's units costs more than anything else in a lookup. So the pass that hashes a key
// also packs it, four narrow units to a word as its cell has them, and comparing goes by words.

const MOST_UNITS = 256;

class PackedKey {
  /** The string that was packed last on this thread. */
  text = '';
  readonly words = new Int32Array(MOST_UNITS / 4);

  /** Packs a short string of narrow units. Returns false for any other. */
  pack(text: string): boolean {
    const { words } = this;
    const { length } = text;
    if (length > MOST_UNITS) return false;
    let all = 0;
    let at = 0;
    for (; at + 3 < length; at += 4) {
      const a = text.charCodeAt(at);
      const b = text.charCodeAt(at + 1);
      const c = text.charCodeAt(at + 2);
      const d = text.charCodeAt(at + 3);
      all |= a | b | c | d;
      words[at >> 2] = a | (b << 8) | (c << 16) | (d << 24);
    }
    if (at < length) {
      let last = 0;
      for (let back = length - 1; back >= at; back--) {
        const unit = text.charCodeAt(back);
        all |= unit;
        last = (last << 8) | unit;
      }
      words[at >> 2] = last;
    }
    this.text = all < 0x100 ? text : '';
    return all < 0x100;
  }

  /** Whether the narrow units from word `start` of `heap` begin with `text`. */
  isAt(heap: Int32Array, start: number): boolean {
    const { words } = this;
    const { length } = this.text;
    const whole = length >> 2;
    for (let index = 0; index < whole; index++) if (heap[start + index] !== words[index]) return false;
    return (length & 3) === 0 || (heap[start + whole] ^ words[whole]) << (32 - 8 * (length & 3)) === 0;
  }
}

export const packedKey = new PackedKey();
