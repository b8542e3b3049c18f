// The pieces of an encoded value. Apart from those of users' strings, every unit is under 256, so
// that most values take one byte for each unit.
//
//   count:  7 bits in each unit, the lowest first; the top bit says that more follow
//   string: a count, and that many units
//   float:  8 units, the lowest first

const float = new DataView(new ArrayBuffer(8));

/** For a whole number from 0 to 2^53. */
export function countText(count: number): string {
  if (count < 0x80) return String.fromCharCode(count);
  return String.fromCharCode(0x80 | (count & 0x7f)) + countText(Math.floor(count / 0x80));
}

export function stringText(text: string): string {
  return countText(text.length) + text;
}

export function floatText(tag: number, value: number): string {
  // NaN has many bit patterns, and equal values must have equal text.
  if (Number.isNaN(value)) return String.fromCharCode(tag, 0, 0, 0, 0, 0, 0, 0xf8, 0x7f);
  float.setFloat64(0, value, true);
  return String.fromCharCode(
    tag,
    float.getUint8(0),
    float.getUint8(1),
    float.getUint8(2),
    float.getUint8(3),
    float.getUint8(4),
    float.getUint8(5),
    float.getUint8(6),
    float.getUint8(7),
  );
}

/** A copy of a substring. Engines let a substring share its parent, which it then keeps alive. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}

export class TextReader {
  constructor(
    readonly text: string,
    public at: number,
  ) {}

  unit(): number {
    return this.text.charCodeAt(this.at++);
  }

  count(): number {
    const first = this.unit();
    return first < 0x80 ? first : this.longCount(first);
  }

  private longCount(first: number): number {
    const { text } = this;
    let { at } = this;
    let count = first & 0x7f;
    let unit = first;
    // Shifts keep a count of up to 28 bits a small integer, which needs no allocation.
    for (let shift = 7; unit >= 0x80 && shift < 28; shift += 7) {
      unit = text.charCodeAt(at++);
      count |= (unit & 0x7f) << shift;
    }
    this.at = at;
    return unit < 0x80 ? count : count + this.count() * 2 ** 28;
  }

  float(): number {
    const { text, at } = this;
    for (let index = 0; index < 8; index++) float.setUint8(index, text.charCodeAt(at + index));
    this.at = at + 8;
    return float.getFloat64(0, true);
  }

  /** A count, and that many units. */
  string(): string {
    const length = this.count();
    const start = this.at;
    this.at += length;
    return this.text.slice(start, this.at);
  }
}
