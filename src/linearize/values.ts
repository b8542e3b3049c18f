// How the values in histories and states are compared and shown.
import { inspect } from 'node:util';
import { UNCHECKED } from './operation.js';

/** A value that JavaScript lacks, such as a tagged one or a long decimal, as the one text that stands for it. */
export class Literal {
  constructor(readonly text: string) {}

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/** Equality by content. `undefined` equals `null`, because files have only one of them. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a == null || b == null) return a == null && b == null;
  if (typeof a !== 'object' && typeof b !== 'object')
    return identityOf(a) === identityOf(b) || Object.is(a, b);
  return typeof a === typeof b && canonical(a) === canonical(b);
}

/** A primitive that two values share exactly when they are the same value: a key for a `Map`. */
export function identityOf(value: unknown): unknown {
  if (typeof value === 'string') return value.charCodeAt(0) === 0 ? `\0${canonical(value)}` : value;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  return typeof value === 'object' && value !== null ? `\0${canonical(value)}` : (value ?? null);
}

const serials = new WeakMap<object, number>();
let lastSerial = 0;

/** A number for an object whose content cannot be seen. */
export function serialOf(opaque: object): number {
  if (!serials.has(opaque)) serials.set(opaque, ++lastSerial);
  return serials.get(opaque) as number;
}

/** A text that stands for a value. The order of the members of sets, maps and objects is left out. */
export function canonical(value: unknown): string {
  if (value == null) return 'nil';
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return `@${serialOf(value)}`;
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return `[${Array.from(value as unknown[], canonical).join()}]`;
  }
  if (value instanceof Set) return `#{${Array.from(value, canonical).sort().join()}}`;
  if (value instanceof Literal) return value.text;
  if (value instanceof Date) return `#${value.getTime()}`;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  const members = entries.map(([key, member]) => `${canonical(key)}:${canonical(member)}`);
  return `{${members.sort().join()}}`;
}

/** A value on one line, for people. Absence is `nil`. */
export function showValue(value: unknown): string {
  if (value == null) return 'nil';
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'function';
  if (typeof value === 'symbol') return value === UNCHECKED ? 'ok' : (value.description ?? '');
  if (typeof value !== 'object' || value instanceof Literal) return String(value);
  if (Array.isArray(value)) return `[${showMembers(value, showValue)}]`;
  if (value instanceof Set) return `{${showMembers([...value], showValue)}}`;
  if (value instanceof Map || Object.getPrototypeOf(value) === Object.prototype) {
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    return `{${showMembers(entries, ([key, member]) => `${showKey(key)}: ${showValue(member)}`)}}`;
  }
  return inspect(value, { breakLength: Infinity, compact: true, depth: 4 });
}

const MOST_MEMBERS = 50;

function showMembers<T>(members: readonly T[], show: (member: T) => string): string {
  const rest = members.length > MOST_MEMBERS ? `, … ${members.length - MOST_MEMBERS} more` : '';
  return members.slice(0, MOST_MEMBERS).map(show).join(', ') + rest;
}

function showKey(key: unknown): string {
  return typeof key === 'string' && /^[a-z_][\w-]*$/i.test(key) ? key : showValue(key);
}
