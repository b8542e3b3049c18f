// A shape is the list of an object's field names, as one piece of text:
//
//   [ cache slot: 2 units ][ name's length ][ name ] [ name's length ][ name ] ...
//
// Every value carries its shapes, so no thread depends on another's state. Each thread keeps the
// shapes that it met last, which saves parsing the names and looking them up as property keys.
import { detached, stringText, TextReader } from './text.js';

const LONGEST_SEARCH = 512;
const SLOTS = 1024;
const MOST_BYTES = 1 << 19;
/** A larger shape is more likely a dictionary that is met once. */
const MOST_SHAPE_BYTES = MOST_BYTES >> 6;
const BYTES_PER_SHAPE = 512;
const BYTES_PER_NAME = 96;
/** Compiling a shape costs about what it saves in this many reads. */
const READS_BEFORE_COMPILING = 256;

/** Makes an object of one shape from the next values of a reader. */
type Builder = (reader: { read(): unknown }) => object;

// A page's content security policy may forbid compiling, and reports each attempt.
let mayCompile = globalThis.process?.versions?.node !== undefined;

export class Shape {
  /** An estimate of the memory that it keeps alive. */
  readonly bytes: number;
  /** Whether assigning to a new object would meet an inherited name, as with `__proto__`. */
  readonly shadows: boolean;
  private reads = 0;
  private compiled: Builder | undefined = undefined;

  constructor(
    readonly names: string[],
    readonly text: string,
  ) {
    this.bytes = BYTES_PER_SHAPE + BYTES_PER_NAME * names.length + 4 * text.length;
    this.shadows = names.some((name) => name in Object.prototype);
  }

  /** For a shape that is read often: an object literal, which is several times as fast as adding each field. */
  builder(): Builder | undefined {
    if (this.compiled === undefined && ++this.reads === READS_BEFORE_COMPILING) this.compile();
    return this.compiled;
  }

  private compile(): void {
    if (!mayCompile || this.shadows) return;
    // JSON's quoting keeps any name a string literal.
    const fields = this.names.map((name) => `${JSON.stringify(name)}: reader.read()`);
    try {
      this.compiled = new Function('reader', `return { ${fields.join(', ')} };`) as Builder;
    } catch {
      mayCompile = false;
    }
  }
}

const cache: (Shape | undefined)[] = new Array(SLOTS).fill(undefined);
let cachedBytes = 0;

/** The memory that this thread's shapes hold. */
export function shapeCacheBytes(): number {
  return cachedBytes;
}

function keep(slot: number, shape: Shape): Shape {
  if (shape.bytes > MOST_SHAPE_BYTES) return shape;
  cachedBytes += shape.bytes - (cache[slot]?.bytes ?? 0);
  if (cachedBytes > MOST_BYTES) {
    cache.fill(undefined);
    cachedBytes = shape.bytes;
  }
  cache[slot] = shape;
  return shape;
}

/** Looks at three units of each name, since a collision costs only time. */
function slotOf(names: string[]): number {
  let hash = 0;
  for (const name of names) {
    const { length } = name;
    const sample =
      name.charCodeAt(0) ^ (name.charCodeAt(length >> 1) << 7) ^ (name.charCodeAt(length - 1) << 14);
    hash = Math.imul(hash ^ (hash >>> 15) ^ sample ^ (length << 21), 0x9e3779b1);
  }
  return hash >>> Math.clz32(SLOTS - 1);
}

function sameNames(a: string[], b: string[]): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return true;
}

export function shapeOfNames(names: string[]): Shape {
  const slot = slotOf(names);
  const cached = cache[slot];
  if (cached !== undefined && sameNames(cached.names, names)) return cached;
  const parts = names.map(stringText);
  return keep(slot, new Shape(names, [String.fromCharCode(slot & 0xff, slot >> 8), ...parts].join('')));
}

/** Both are several times as fast as `startsWith`. A search that fails goes on to the end, so it suits only a short text. */
function isAt(whole: string, part: string, start: number): boolean {
  if (whole.length <= LONGEST_SEARCH) return whole.indexOf(part, start) === start;
  return whole.slice(start, start + part.length) === part;
}

/** The shape whose text is the `length` units of `whole` from `start`. */
export function shapeAt(whole: string, start: number, length: number): Shape {
  const slot = whole.charCodeAt(start) | (whole.charCodeAt(start + 1) << 8);
  const cached = cache[slot];
  if (cached?.text.length === length && isAt(whole, cached.text, start)) return cached;
  const reader = new TextReader(detached(whole.slice(start, start + length)), 2);
  const names: string[] = [];
  while (reader.at < length) names.push(reader.string());
  return keep(slot, new Shape(names, reader.text));
}
