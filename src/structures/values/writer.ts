// Turns a value into the text that format.ts describes, keeping what `structuredClone` keeps.
import { typedArrayName } from '../bytes.js';
import { isNodeBuffer, textOfBytes } from '../memory/strings.js';
import { isThenable } from '../promises.js';
import { ERRORS, GRAPH, Tag, TREE } from './format.js';
import { shapeOfNames } from './shapes.js';
import { countText, floatText, stringText } from './text.js';

/** Well within any thread's stack, so that what was stored can be read. */
const MOST_DEPTH = 1000;

const BOXES: Record<string, { valueOf(): unknown }> = {
  Boolean: Boolean.prototype,
  Number: Number.prototype,
  String: String.prototype,
  BigInt: BigInt.prototype,
};

/** Numbers things in the order in which they are met. Most values have one, and need no `Map`. */
class Numbering<T> {
  private first: T | undefined = undefined;
  private others: Map<T, number> | undefined = undefined;

  /** The number of something met before. Anything else gets the next number, and gives `undefined`. */
  meet(item: T): number | undefined {
    if (item === this.first) return 0;
    if (this.first === undefined) {
      this.first = item;
      return undefined;
    }
    this.others ??= new Map();
    const number = this.others.get(item);
    if (number === undefined) this.others.set(item, this.others.size + 1);
    return number;
  }
}

function classOf(object: object): string {
  return Object.prototype.toString.call(object).slice('[object '.length, -1);
}

function tagged(tag: number, count: number): string {
  return count < 0x80 ? String.fromCharCode(tag, count) : String.fromCharCode(tag) + countText(count);
}

class Writer {
  text = '';
  hasReferences = false;
  private readonly objects = new Numbering<object>();
  private readonly shapes = new Numbering<string>();
  /** The way to the value that is being written, for errors. */
  private readonly path: (string | number)[] = [];

  write(value: unknown): void {
    if (typeof value === 'string') this.text += tagged(Tag.string, value.length) + value;
    else if (typeof value === 'number') {
      const natural = Number.isSafeInteger(value) && (value > 0 || Object.is(value, 0));
      this.text += natural ? tagged(Tag.natural, value) : floatText(Tag.float, value);
    } else if (typeof value === 'boolean') this.tag(value ? Tag.true : Tag.false);
    else if (value === null) this.tag(Tag.null);
    else if (value === undefined) this.tag(Tag.undefined);
    else if (typeof value === 'object') this.object(value);
    else if (typeof value === 'bigint') this.tag(Tag.bigint, stringText(value.toString(16)));
    else this.refuse(`a ${typeof value}`);
  }

  private tag(tag: number, rest = ''): void {
    this.text += String.fromCharCode(tag) + rest;
  }

  private part(step: string | number, value: unknown): void {
    if (this.path.push(step) > MOST_DEPTH) {
      throw new RangeError(`cannot store a value that is nested more than ${MOST_DEPTH} deep`);
    }
    this.write(value);
    this.path.pop();
  }

  private object(object: object): void {
    const earlier = this.objects.meet(object);
    if (earlier !== undefined) {
      this.hasReferences = true;
      this.text += tagged(Tag.reference, earlier);
    } else if (Array.isArray(object)) this.array(object);
    else if (Object.getPrototypeOf(object) === Object.prototype) this.fields(object);
    else if (ArrayBuffer.isView(object)) this.view(object);
    else this.instance(object);
  }

  private fields(object: object): void {
    const { names, text } = shapeOfNames(Object.keys(object));
    const earlier = this.shapes.meet(text);
    this.text +=
      earlier === undefined ? tagged(Tag.object, text.length) + text : tagged(Tag.likeObject, earlier);
    for (const name of names) this.part(name, (object as Record<string, unknown>)[name]);
  }

  private array(array: unknown[]): void {
    const { length } = array;
    let present = 0;
    while (present < length && present in array) present++;
    // Unlike `Object.keys`, this counts the fields without making a string of each index.
    const items = present === length ? Object.values(array) : undefined;
    if (items?.length === length) this.items(Tag.array, length, items);
    else {
      this.text += tagged(Tag.irregularArray, length);
      this.fields(array);
    }
  }

  private items(tag: number, count: number, items: unknown[]): void {
    this.text += tagged(tag, count);
    for (let index = 0; index < items.length; index++)
      this.part(tag === Tag.map ? index >> 1 : index, items[index]);
  }

  private view(view: ArrayBufferView): void {
    // Node cuts small buffers from a pool, whose other bytes are no part of the value.
    const own = isNodeBuffer(view) ? new Uint8Array(view) : view;
    const name = typedArrayName(own);
    const length = name === undefined ? own.byteLength : (own as Uint8Array).length;
    this.tag(Tag.view, stringText(name ?? 'DataView') + countText(own.byteOffset) + countText(length));
    this.object(own.buffer);
  }

  /** Goes by the class's name and not by `instanceof`, which fails for an object of another realm. */
  private instance(object: object): void {
    if (isThenable(object)) this.refuse('a promise', 'Await it first; a callback cannot be async.');
    const name = classOf(object);
    switch (name) {
      case 'Object':
        this.fields(object);
        break;
      case 'Date':
        this.text += floatText(Tag.date, Date.prototype.getTime.call(object));
        break;
      case 'Map': {
        const items: unknown[] = [];
        Map.prototype.forEach.call(object, (value, key) => items.push(key, value));
        this.items(Tag.map, items.length / 2, items);
        break;
      }
      case 'Set': {
        const items = [...Set.prototype.values.call(object)];
        this.items(Tag.set, items.length, items);
        break;
      }
      case 'RegExp': {
        const { source, flags } = new RegExp(object as RegExp);
        this.tag(Tag.regExp, stringText(source) + stringText(flags));
        break;
      }
      case 'ArrayBuffer':
        if ((object as ArrayBuffer).resizable)
          this.refuse('a resizable ArrayBuffer', 'Store a copy from `slice()`.');
        this.tag(Tag.buffer, stringText(textOfBytes(new Uint8Array(object as ArrayBuffer))));
        break;
      case 'SharedArrayBuffer':
        this.refuse('shared memory', 'Store a copy of its contents, or send it by `postMessage`.');
        break;
      case 'Error':
        this.error(object as Error);
        break;
      default:
        if (!Object.hasOwn(BOXES, name)) this.refuse(`an object of the class ${name}`);
        this.tag(Tag.boxed);
        this.write(BOXES[name].valueOf.call(object));
    }
  }

  private error(error: Error): void {
    const { name, stack } = error;
    this.tag(Tag.error, stringText(Object.hasOwn(ERRORS, name) ? name : 'Error'));
    this.fields({
      stack: typeof stack === 'string' ? stack : undefined,
      ...(Object.hasOwn(error, 'message') && { message: String(error.message) }),
      ...(Object.hasOwn(error, 'cause') && { cause: error.cause }),
    });
  }

  private refuse(what: string, advice = 'Store plain data, or give a `codec`.'): never {
    const steps = this.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    throw new TypeError(
      `cannot store ${what}${steps.length > 0 ? `, at value${steps.join('')}` : ''}. ${advice}`,
    );
  }
}

/** Throws a `TypeError` for what cannot be kept. */
export function writeValue(value: unknown): string {
  const writer = new Writer();
  writer.write(value);
  return String.fromCharCode(writer.hasReferences ? GRAPH : TREE) + writer.text;
}
