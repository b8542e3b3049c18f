// Checks of what users pass to `create` and `attach`.

/** Returns `value` if it is a whole number in `least .. most`. */
export function wholeNumber(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${String(value)}`);
}

/** Refuses a handle that is not the `shared` of a structure of this kind. */
export function assertHandle(shared: { kind: string }, kind: string): void {
  if (shared?.kind === kind) return;
  const given = typeof shared?.kind === 'string' ? `, not that of a ${shared.kind}` : '';
  throw new TypeError(`${kind}.attach takes the \`shared\` handle of a ${kind}${given}`);
}
