// Gives each of EDN's exact numbers and tagged values one spelling, so that equal ones compare equal.
import { canonical, Literal } from '../linearize/values.js';

/** Longer numbers are not worked out, which would take time that grows with the square of their length. */
const MOST_DIGITS = 1000;

/** The digits with no zero at either end, and the power of ten of the last. */
function digitsOf(written: string): [digits: string, exponent: number] {
  const [mantissa, power = '0'] = written.toLowerCase().split('e');
  const [whole, part = ''] = mantissa.replace(/^[+-]/, '').split('.');
  const all = (whole + part).replace(/^0+/, '');
  let length = all.length;
  while (all[length - 1] === '0') length--;
  return length === 0 ? ['0', 0] : [all.slice(0, length), Number(power) - part.length + all.length - length];
}

/** A number with the suffix M, given without it. It is a double only if that prints with the same digits. */
export function decimalOf(written: string): number | bigint | Literal {
  const [digits, exponent] = digitsOf(written);
  const number = Number(written) + 0;
  const sign = written[0] === '-' ? '-' : '';
  if (exponent >= 0 && digits.length + exponent <= MOST_DIGITS) {
    return Number.isSafeInteger(number) ? number : BigInt(sign + digits + '0'.repeat(exponent));
  }
  if (String(digitsOf(String(number))) === String([digits, exponent])) return number;
  const hasPoint = exponent < 0 && digits.length > -exponent;
  return new Literal(
    `${sign}${hasPoint ? `${digits.slice(0, exponent)}.${digits.slice(exponent)}` : `${digits}E${exponent}`}M`,
  );
}

const INSTANT =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:\.(\d+))?)?)?)?)?)?(?:Z|([+-])(\d\d):(\d\d))?$/i;

/** An RFC 3339 time in UTC, with no digit that it does not need. As in Clojure, its end may be left out. */
export function utcOf(written: string): string | undefined {
  const match = INSTANT.exec(written);
  if (!match) return undefined;
  const [
    ,
    year,
    month = '01',
    day = '01',
    hour = '00',
    minute = '00',
    second = '00',
    part = '',
    sign,
    hours,
    minutes,
  ] = match;
  const time = new Date(
    `${year}-${month}-${day}T${hour}:${minute}:${second}${sign ? `${sign}${hours}:${minutes}` : 'Z'}`,
  );
  if (Number.isNaN(time.getTime())) return undefined;
  return `${time.toISOString().slice(0, -5)}${`.${part.slice(0, MOST_DIGITS)}`.replace(/\.?0*$/, '')}Z`;
}

/** What follows a tag, in its one spelling. */
function contentOf(tag: string, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  if (tag === 'uuid') return value.toLowerCase();
  return (tag === 'inst' && utcOf(value)) || value;
}

export const taggedOf = (tag: string, value: unknown): Literal =>
  new Literal(`#${tag} ${canonical(contentOf(tag, value))}`);

/** Clojure prints a map whose keys share a namespace as `#:name{...}`. */
export function inNamespace(namespace: string, map: unknown): unknown {
  const named = (key: unknown): unknown =>
    typeof key === 'string' ? (key.includes('/') ? key.replace(/^_\//, '') : `${namespace}/${key}`) : key;
  if (map instanceof Map) return new Map([...map].map(([key, value]) => [named(key), value]));
  return Object.fromEntries(Object.entries(Object(map)).map(([key, value]) => [named(key), value]));
}
