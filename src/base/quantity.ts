// Numbers as people write and read them. Each parser returns undefined for what it cannot read, so that the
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

// The formatters are the same in every locale, so that a report can be checked for staleness.

/** With thousands separators, and exactly `decimals` decimals. */
export function formatNumber(value: number, decimals = 0): string {
  return value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** A measured figure, to three significant digits: `34,600,000`, `12.3`, `0.0123`. */
export function formatFigure(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const decimals = rounded === 0 ? 0 : 2 - Math.floor(Math.log10(Math.abs(rounded)));
  return formatNumber(rounded, Math.min(9, Math.max(0, decimals)));
}

type Scale = readonly (readonly [size: number, suffix: string])[];

function withUnit(value: number, units: Scale, digits: 'fixed' | 'fewest'): string {
  const [size, suffix] =
    units.findLast(([least]) => Math.max(value, Number(value.toPrecision(3))) >= least) ?? units[0];
  const exact = size === 1 && Number.isInteger(value);
  const figure = exact ? formatNumber(value) : formatFigure(value / size);
  return (digits === 'fewest' && figure.includes('.') ? figure.replace(/\.?0+$/, '') : figure) + suffix;
}

const TIME_SCALE: Scale = [
  [1, ' ns'],
  [1e3, ' µs'],
  [1e6, ' ms'],
  [1e9, ' s'],
];
const BYTE_SCALE: Scale = [
  [1, ' B'],
  [2 ** 10, ' KiB'],
  [2 ** 20, ' MiB'],
  [2 ** 30, ' GiB'],
];
const COUNT_SCALE: Scale = [
  [1, ''],
  [1e3, 'k'],
  [1e6, 'M'],
  [1e9, 'G'],
];

/** `85 ns`, `1.20 µs`; with the fewest digits, as on an axis, `1.2 µs`. */
export function formatNanoseconds(nanoseconds: number, digits: 'fixed' | 'fewest' = 'fixed'): string {
  return withUnit(nanoseconds, TIME_SCALE, digits);
}

export function formatBytes(bytes: number): string {
  return withUnit(bytes, BYTE_SCALE, 'fewest');
}

/** `12.5M`, for an axis. */
export function formatCompact(count: number): string {
  return withUnit(count, COUNT_SCALE, 'fewest');
}

/** `1.43x`, `250x`, `0.0042x`. */
export function formatRatio(ratio: number): string {
  if (!Number.isFinite(ratio)) return 'n/a';
  if (ratio > 0 && ratio < 0.1)
    return `${Number(ratio.toPrecision(2)).toFixed(1 - Math.floor(Math.log10(ratio)))}x`;
  return `${ratio < 1 ? formatNumber(ratio, 2) : formatFigure(ratio)}x`;
}

/** `5%`, `12.5%`. */
export function formatPercent(fraction: number): string {
  return `${(100 * fraction).toLocaleString('en-US', { maximumFractionDigits: 1 })}%`;
}
