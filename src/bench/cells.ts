// Makes the comparisons of a workload, by asking its kind.
import { countOf } from '../base/words.js';
import type { Cell, Participant } from '../kinds/cell.js';
import { KINDS } from '../kinds/index.js';
import { describeWorkload } from '../results/results.js';
import type { Workload } from '../scenario/resolve.js';
import type { WatchOptions } from '../workers/pool.js';

/** What the cells of one workload have in common. */
export interface CellBasis extends WatchOptions {
  scenario: string;
  participants: Participant[];
  seed: number;
}

export async function cellsOf(workload: Workload, basis: CellBasis): Promise<Cell[]> {
  const { scenario, participants, seed, ...watching } = basis;
  const { kind, name, runs, forks } = workload;
  const specs = (await (await KINDS[kind].bench?.load())?.(workload, participants, seed, watching)) ?? [];
  return specs.map((spec) => ({
    ...{ kind, scenario, workload: name, participants, runs, forks },
    ...spec,
    title: `${describeWorkload({ scenario, workload: name, kind })}, ${spec.title ?? countOf(spec.threads, 'thread')}`,
    // Long enough for the compiler to settle, and in proportion to short runs.
    warmupMs: spec.warmupMs ?? Math.min(250, Math.max(100, spec.durationMs ?? Infinity)),
    open: (participant, given) =>
      spec.open(
        { ...watching, subject: participant.ref, options: participant.options, seed, ...given },
        participant,
      ),
  }));
}

export { type Cell, isPaced } from '../kinds/cell.js';
