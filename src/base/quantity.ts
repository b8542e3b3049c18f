// Numbers as people write them. Each parser returns undefined for what it cannot read, so that the
// caller can name the flag or the line.

type Units = Record<string, number>;

const COUNT: Units = { '': 1, k: 1e3, m: 1e6, g: 1e9 };
const BYTES: Units = { ...COUNT, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };
const MILLISECONDS: Units = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  s: 1e3,
  sec: 1e3,
  m: 6e4,
  min: 6e4,
  h: 36e5,
};
const FRACTION: Units = { '': 1, '%': 0.01 };

const QUANTITY = /^\+?((?:\d{1,3}(?:,\d{3})+|\d+(?:_\d+)*)(?:\.\d+)?|\.\d+)(e[+-]?\d+)?\s*([a-zµ%]*)$/;

function parse(written: string | number, units: Units): number | undefined {
  const match = QUANTITY.exec(String(written).trim().toLowerCase());
  if (!match || !Object.hasOwn(units, match[3]) || match[1].startsWith('0,')) return undefined;
  const plain = Number(match[1].replace(/[_,]/g, '') + (match[2] ?? ''));
  const unit = units[match[3]];
  // Rounding to 15 digits undoes the binary error of a product such as 1.1 * 1000.
  const value = unit === 1 ? plain : Number((plain * unit).toPrecision(15));
  return Number.isFinite(value) ? value : undefined;
}

function whole(value: number | undefined): number | undefined {
  return Number.isSafeInteger(value) ? value : undefined;
}

/** A whole number, zero or more: `1_000_000`, `1,000,000`, `1e6`, `10k`, `1.5M`. */
export function parseCount(written: string | number): number | undefined {
  return whole(parse(written, COUNT));
}

/** A size in bytes: `512`, `1kB` (1,000), `64KiB` (65,536). */
export function parseBytes(written: string | number): number | undefined {
  return whole(parse(written, BYTES));
}

/** A duration, in milliseconds: `500ms`, `2s`, `1.5min`. A bare number is ambiguous, and refused. */
export function parseDuration(written: string | number): number | undefined {
  return parse(written, MILLISECONDS);
}

/** A fraction: `95%` or `0.95`. */
export function parseFraction(written: string | number): number | undefined {
  return parse(written, FRACTION);
}
