import type { Workload } from './resolve.js';

/** A mix with the workload's share of `reads`, if it has one. The other operations keep their proportions. */
export function withReads<Shares extends Record<string, number>>(
  mix: Shares,
  { settings: { reads }, refuse }: Workload,
): Shares {
  if (reads === undefined) return mix;
  const others = Object.entries(mix).filter(([name]) => name !== 'read');
  const rest = others.reduce((sum, [, share]) => sum + share, 0);
  if (rest === 0 && reads < 1)
    throw refuse(
      ['reads', 'mix'],
      'the mix has only reads, so nothing can take the rest. Add another operation to it',
    );
  const scaled = others.map(([name, share]) => [
    name,
    share && Number(((share * (1 - reads)) / rest).toPrecision(12)),
  ]);
  return { read: reads, ...Object.fromEntries(scaled) };
}
