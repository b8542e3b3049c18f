// Figures as a report prints them: the same in every locale, so that a report can be checked for staleness.

/** With thousands separators, and exactly `decimals` decimals. */
export function formatNumber(value: number, decimals = 0): string {
  return value.toLocaleString('en-US', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** At least three significant digits: `1,234`, `12.3`, `0.0123`. */
export function formatFigure(value: number): string {
  const rounded = Math.abs(Number(value.toPrecision(3)));
  const decimals = rounded === 0 ? 0 : 2 - Math.floor(Math.log10(rounded));
  return formatNumber(value, Math.min(9, Math.max(0, decimals)));
}

type Units = readonly (readonly [size: number, suffix: string])[];

function withUnit(value: number, units: Units, digits: 'fixed' | 'fewest'): string {
  const [size, suffix] =
    units.findLast(([least]) => Math.max(value, Number(value.toPrecision(3))) >= least) ?? units[0];
  const whole = size === 1 && Number.isInteger(value);
  const figure = whole ? formatNumber(value) : formatFigure(value / size);
  return (digits === 'fewest' && figure.includes('.') ? figure.replace(/\.?0+$/, '') : figure) + suffix;
}

const TIME: Units = [
  [1, ' ns'],
  [1e3, ' µs'],
  [1e6, ' ms'],
  [1e9, ' s'],
];
const BYTES: Units = [
  [1, ' B'],
  [2 ** 10, ' KiB'],
  [2 ** 20, ' MiB'],
  [2 ** 30, ' GiB'],
];
const COUNTS: Units = [
  [1, ''],
  [1e3, 'k'],
  [1e6, 'M'],
  [1e9, 'G'],
];

/** `85 ns`, `1.20 µs`; with the fewest digits, as on an axis, `1.2 µs`. */
export function formatNanoseconds(nanoseconds: number, digits: 'fixed' | 'fewest' = 'fixed'): string {
  return withUnit(nanoseconds, TIME, digits);
}

export function formatBytes(bytes: number): string {
  return withUnit(bytes, BYTES, 'fewest');
}

/** `12.5M`, for an axis. */
export function formatCompact(count: number): string {
  return withUnit(count, COUNTS, 'fewest');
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
