import { formatBytes, formatNanoseconds, formatNumber, formatPercent } from '../../base/quantity.js';
import { describeMachine, distinct, type Results, runtimeName, type System } from '../../results/results.js';
import { steadinessOf } from '../../results/steadiness.js';
import type { Item } from '../document.js';

type Fact = [term: string, text: string | number | undefined];

function machineFacts(system: System): Fact[] {
  const { cpu, cores, memoryBytes, platform, arch, node, clockNs, clockResolutionNs } = system;
  return [
    ['CPU', cpu],
    ['Cores', cores],
    ['Memory', memoryBytes && formatBytes(memoryBytes)],
    ['System', [platform, arch].filter(Boolean).join(' ')],
    [runtimeName(system), system.runtimeVersion ? `v${system.runtimeVersion}` : node],
    ['Clock read', clockNs && formatNanoseconds(clockNs)],
    ['Clock resolution', clockResolutionNs && formatNanoseconds(clockResolutionNs)],
  ];
}

/** `5`, or `3 to 5`. */
function describeCounts(counts: number[]): string | undefined {
  const known = distinct(counts).filter((count) => count > 0);
  if (known.length === 0) return undefined;
  return distinct([Math.min(...known), Math.max(...known)])
    .map((count) => formatNumber(count))
    .join(' to ');
}

function describeRuns({ results }: Results): string | undefined {
  const figures = results.filter((row) => row.kind !== 'primitive').map((row) => row.opsPerSec);
  const runs = describeCounts(figures.map(({ runs }) => runs.length));
  const forks = describeCounts(figures.map(({ forks = [] }) => forks.length));
  return runs && `${runs} for each figure${forks ? `, in ${forks} fork${forks === '1' ? '' : 's'}` : ''}`;
}

function describeSteadiness({ results, system, machines }: Results): string | undefined {
  const steadiness = machines ? undefined : steadinessOf(results, system.cores);
  return steadiness && `its time varied by ${formatPercent(steadiness.drift)} between runs`;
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
    ['Reference loop', describeSteadiness(results)],
    ['Seed', results.seed?.toString()],
    ['Date', results.date?.slice(0, 'YYYY-MM-DD'.length)],
    ['threadmill', results.version],
  ];
  return facts.flatMap(([term, text]) => (text ? [{ term, text: String(text) }] : []));
}
