import { formatBytes, formatNanoseconds, formatNumber } from '../../base/quantity.js';
import { describeMachine, distinct, type Results, type System } from '../../results/results.js';
import type { Item } from '../document.js';

type Fact = [term: string, text: string | number | undefined];

function machineFacts({ cpu, cores, memoryBytes, platform, arch, node, clockNs }: System): Fact[] {
  return [
    ['CPU', cpu],
    ['Cores', cores],
    ['Memory', memoryBytes && formatBytes(memoryBytes)],
    ['System', [platform, arch].filter(Boolean).join(' ')],
    ['Node', node],
    ['Clock read', clockNs && formatNanoseconds(clockNs)],
  ];
}

function describeRuns({ results }: Results): string | undefined {
  const counts = distinct(
    results.filter((row) => row.kind !== 'primitive').map((row) => row.opsPerSec.runs.length),
  );
  const known = counts.filter((count) => count > 0);
  if (known.length === 0) return undefined;
  const range = distinct([Math.min(...known), Math.max(...known)]).map((count) => formatNumber(count));
  return `${range.join(' to ')} for each figure`;
}

/** The items of System Information. It tells only what the results hold, so that it never goes stale. */
export function systemItems(results: Results): Item[] {
  const machines = results.machines?.map(
    ({ system, files }, at): Fact => [
      `Machine ${at + 1}`,
      `${describeMachine(system)} (${files.join(', ')})`,
    ],
  );
  const facts: Fact[] = [
    ...(machines ?? machineFacts(results.system)),
    ['Runs', describeRuns(results)],
    ['Seed', results.seed?.toString()],
    ['Date', results.date?.slice(0, 'YYYY-MM-DD'.length)],
    ['threadmill', results.version],
  ];
  return facts.flatMap(([term, text]) => (text ? [{ term, text: String(text) }] : []));
}
