// Turns the text that format.ts describes back into a value.
import { bytesOfText } from '../memory/strings.js';
import { ERRORS, GRAPH, Tag } from './format.js';
import { type Shape, shapeAt } from './shapes.js';
import { detached, TextReader } from './text.js';

/** A string that is read may keep a text up to this long alive. From a longer one it is copied. */
const MOST_SHARED_TEXT = 512;

type Fields = Record<string, unknown>;
type ViewClass = new (buffer: ArrayBuffer, offset: number, length: number) => ArrayBufferView;

function define(object: object, name: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(object, name, { value, enumerable, writable: true, configurable: true });
}

class Reader extends TextReader {
  /** The objects so far, if any is referred to again. */
  private readonly objects: unknown[] | undefined;
  private shapes: Shape[] | undefined = undefined;

  constructor(text: string) {
    super(text, 1);
    this.objects = text.charCodeAt(0) === GRAPH ? [] : undefined;
  }

  read(): unknown {
    const tag = this.unit();
    switch (tag) {
      case Tag.undefined:
        return undefined;
      case Tag.null:
        return null;
      case Tag.false:
        return false;
      case Tag.true:
        return true;
      case Tag.natural:
        return this.count();
      case Tag.float:
        return this.float();
      case Tag.string:
        return this.text.length > MOST_SHARED_TEXT ? detached(this.string()) : this.string();
      case Tag.object:
      case Tag.likeObject:
        return this.object(this.shape(tag));
      case Tag.array: {
        const array = this.met<unknown[]>([]);
        for (let left = this.count(); left > 0; left--) array.push(this.read());
        return array;
      }
      default:
        return this.readRare(tag);
    }
  }

  private readRare(tag: number): unknown {
    switch (tag) {
      case Tag.bigint: {
        const digits = this.string();
        return digits[0] === '-' ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
      }
      case Tag.reference:
        return this.objects?.[this.count()];
      case Tag.irregularArray:
        return this.defineFields(this.met(new Array(this.count())), this.shape(this.unit()), true);
      case Tag.date:
        return this.met(new Date(this.float()));
      case Tag.map: {
        const map = this.met(new Map());
        for (let left = this.count(); left > 0; left--) map.set(this.read(), this.read());
        return map;
      }
      case Tag.set: {
        const set = this.met(new Set());
        for (let left = this.count(); left > 0; left--) set.add(this.read());
        return set;
      }
      case Tag.regExp:
        return this.met(new RegExp(this.string(), this.string()));
      case Tag.buffer:
        return this.met(bytesOfText(this.string()).buffer);
      case Tag.view:
        return this.view();
      case Tag.error:
        return this.defineFields(this.met(new ERRORS[this.string()]()), this.shape(this.unit()), false);
      case Tag.boxed:
        return this.met(Object(this.read()));
      default:
        throw new Error(`a stored value is damaged at unit ${this.at - 1}`);
    }
  }

  private met<T>(object: T): T {
    this.objects?.push(object);
    return object;
  }

  private shape(tag: number): Shape {
    if (tag === Tag.likeObject) return (this.shapes as Shape[])[this.count()];
    const length = this.count();
    const shape = shapeAt(this.text, this.at, length);
    this.at += length;
    if (this.shapes === undefined) this.shapes = [shape];
    else this.shapes.push(shape);
    return shape;
  }

  private object(shape: Shape): object {
    // A literal exists only after its fields, which then could not refer to it.
    const build = this.objects === undefined ? shape.builder() : undefined;
    if (build !== undefined) return build(this);
    const object = this.met<Fields>({});
    if (shape.shadows) return this.defineFields(object, shape, true);
    for (const name of shape.names) object[name] = this.read();
    return object;
  }

  private defineFields(object: object, shape: Shape, enumerable: boolean): object {
    for (const name of shape.names) define(object, name, this.read(), enumerable);
    return object;
  }

  private view(): ArrayBufferView {
    // Its number comes before that of its buffer.
    const number = (this.objects?.push(undefined) ?? 0) - 1;
    const type = (globalThis as Fields)[this.string()] as ViewClass;
    const offset = this.count();
    const length = this.count();
    const view = new type(this.read() as ArrayBuffer, offset, length);
    if (this.objects) this.objects[number] = view;
    return view;
  }
}

export function readValue(text: string): unknown {
  return new Reader(text).read();
}
