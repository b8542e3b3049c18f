import { hasResult, isPending, type Operation } from '../linearize/operation.js';
import { showValue } from '../linearize/values.js';

/** JSON has no bytes, sets or big integers. */
export function toJsonValue(_key: string, value: unknown): unknown {
  if (typeof value === 'symbol') return showValue(value);
  if (value instanceof Map) return Object.fromEntries(value);
  if (value instanceof Set || ArrayBuffer.isView(value)) return Array.from(value as Iterable<unknown>);
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  return value ?? null;
}

/**
 * A history as JSON Lines, which `verify` reads back. The order of the lines is the order of time.
 * `model` is the name of a built-in model, which then need not be given or inferred.
 */
export function formatHistory(operations: readonly Operation[], model?: string): string {
  const events = operations.flatMap((operation, id) => {
    const { process, op: f, key, args, result, start, end } = operation;
    const entry = (type: string, fields: object): object => ({ process, type, f, ...fields, id });
    const invocation = {
      time: start,
      rank: 0,
      entry: entry('invoke', key === undefined ? { args } : { key, args }),
    };
    if (isPending(operation)) return [invocation];
    return [invocation, { time: end, rank: 1, entry: entry('ok', hasResult(operation) ? { result } : {}) }];
  });
  // Operations that touch at one instant overlap, so invocations go first.
  events.sort((a, b) => a.time - b.time || a.rank - b.rank);
  const header = model === undefined ? { format: 1 } : { format: 1, model };
  return [header, ...events.map(({ entry }) => entry)]
    .map((line) => `${JSON.stringify(line, toJsonValue)}\n`)
    .join('');
}
