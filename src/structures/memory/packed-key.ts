// Reading a string's units costs more than anything else in a lookup. So the pass that hashes a key
// also packs it, four narrow units to a word as its cell has them, and comparing goes by words.

const MOST_UNITS = 256;

// A module's own constant, so that the compiler knows where it is and how long.
const packed = new Int32Array(MOST_UNITS / 4);

/** Takes one more word into a hash. */
export function absorb(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0xcc9e2d51);
  return ((mixed ^ (mixed >>> 15)) + (hash >>> 3)) | 0;
}

const absorbWord = absorb;

class PackedKey {
  /** The string that was packed last on this thread, if the caller of `pack` has named it here. */
  text: string | undefined = undefined;
  /** The length of that string, named or not, and its words absorbed into the seed. */
  length = 0;
  digest = 0;

  /** Packs a short string of narrow units. Returns false for any other. */
  pack(text: string, seed: number): boolean {
    const { length } = text;
    if (length > MOST_UNITS) return false;
    let digest = seed ^ length;
    let all = 0;
    let at = 0;
    for (; at + 3 < length; at += 4) {
      const a = text.charCodeAt(at);
      const b = text.charCodeAt(at + 1);
      const c = text.charCodeAt(at + 2);
      const d = text.charCodeAt(at + 3);
      const word = a | (b << 8) | (c << 16) | (d << 24);
      all |= a | b | c | d;
      packed[at >> 2] = word;
      digest = absorbWord(digest, word);
    }
    if (at < length) {
      let last = 0;
      for (let back = length - 1; back >= at; back--) {
        const unit = text.charCodeAt(back);
        all |= unit;
        last = (last << 8) | unit;
      }
      packed[at >> 2] = last;
      digest = absorbWord(digest, last);
    }
    this.text = undefined;
    this.length = length;
    this.digest = digest;
    return all < 0x100;
  }

  /** 0 if the narrow units from word `start` of `heap` begin with the string. */
  differenceAt(heap: Int32Array, start: number): number {
    const { length } = this;
    const whole = length >> 2;
    let difference =
      (length & 3) === 0 ? 0 : (heap[start + whole] ^ packed[whole]) << (32 - 8 * (length & 3));
    for (let index = 0; index < whole; index++) difference |= heap[start + index] ^ packed[index];
    return difference;
  }

  /** Writes the units of the string from word `start` of `heap`, and zeros to the end of their last word. */
  copyTo(heap: Int32Array, start: number): void {
    for (let index = 0; 4 * index < this.length; index++) heap[start + index] = packed[index];
  }
}

export const packedKey = new PackedKey();
