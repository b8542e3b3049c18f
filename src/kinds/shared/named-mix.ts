import { didYouMean } from '../../base/suggest.js';
import { quote, writtenMix } from '../../scenario/fields.js';
import type { Workload } from '../../scenario/resolve.js';

/** The workload's mix, if it has one, for a kind whose operations have these `names`. Shares of zero are left out. */
export function sharesByName(
  { settings: { mix }, refuse }: Workload,
  names: readonly string[],
): Record<string, number> | undefined {
  if (!mix) return undefined;
  const shares = Object.entries(writtenMix(mix).shares).filter(([, share]) => share > 0);
  const [stray] = shares.find(([name]) => !names.includes(name)) ?? [];
  if (stray === undefined) return Object.fromEntries(shares);
  const hint = didYouMean(stray.slice(0, 100), names);
  throw refuse(['mix'], `unknown operation ${quote(stray)}.${hint} The operations are ${names.join(', ')}.`);
}
