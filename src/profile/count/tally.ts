// Adds up what the threads recorded, for each line of the subject's source.
import type { Counts, Profile, SiteCounts } from '../../results/profile.js';
import { COUNT_NAMES, type CountName } from '../../results/verdicts.js';
import { perOperation } from '../probed-pool.js';
import { Script, type SourceLine } from '../script.js';
import { UNKNOWN_SITE } from './access-log.js';
import { followLines } from './lines.js';
import type { ThreadCounts } from './recorder.js';
import { countSteps, findSteps } from './steps.js';
import { spoiltBy, type Unseen } from './unseen.js';

export interface Recording {
  threads: ThreadCounts[];
  scripts: Map<string, Script>;
  operations: number;
  unseen: Unseen[];
}

export type Counted = Pick<Profile, 'operations' | 'unseen' | 'lines' | 'scaling' | 'sites'> & {
  counts: Counts;
};

const NO_SOURCE: SourceLine = { site: '(built-in)', code: '' };

class SiteTotals {
  private readonly totals = new Map<string, SourceLine & Record<CountName, number>>();

  add(line: SourceLine, name: CountName, amount = 0): void {
    if (amount === 0) return;
    const key = `${line.site}\n${line.code}`;
    const total = this.totals.get(key) ?? {
      ...line,
      atomics: 0,
      plainAccesses: 0,
      steps: 0,
      lineTransfers: 0,
    };
    this.totals.set(key, total);
    total[name] += amount;
  }

  sum(name: CountName): number {
    return [...this.totals.values()].reduce((sum, total) => sum + total[name], 0);
  }

  /** In the order of the source. */
  list(names: readonly CountName[], operations: number): SiteCounts[] {
    return [...this.totals.values()]
      .sort((a, b) => a.site.localeCompare(b.site, 'en', { numeric: true }))
      .flatMap(({ site, code, ...total }) => {
        const counts = names
          .filter((name) => total[name] > 0)
          .map((name) => [name, perOperation(total[name], operations)]);
        return counts.length > 0 ? [{ site, code, ...Object.fromEntries(counts) }] : [];
      });
  }
}

/** Returns whether every script could be parsed. */
function addSteps({ threads, scripts }: Recording, totals: SiteTotals): boolean {
  const parsed = new Map<string, { script: Script; offsets: number[]; counts: Float64Array }>();
  for (const { key, source, ranges } of threads.flatMap(({ blocks }) => blocks)) {
    let known = parsed.get(source ?? key);
    if (!known) {
      const script = source === undefined ? scripts.get(key) : new Script({ key, source });
      const offsets = script && findSteps(script.source);
      if (!script || !offsets) return false;
      known = { script, offsets, counts: new Float64Array(offsets.length) };
      parsed.set(source ?? key, known);
    }
    for (const [at, count] of countSteps(known.offsets, ranges).entries()) known.counts[at] += count;
  }
  for (const { script, offsets, counts } of parsed.values())
    for (const [at, count] of counts.entries())
      if (count > 0) totals.add(script.atOffset(offsets[at]), 'steps', count);
  return true;
}

export function tally(recording: Recording, lineSize: number): Counted {
  const { threads, scripts, operations } = recording;
  const totals = new SiteTotals();
  const unseen = [...recording.unseen];
  if (!addSteps(recording, totals)) unseen.push('code that could not be parsed');
  const spoilt = spoiltBy(unseen);

  const sources = threads.map(({ places }) =>
    places.map(([key, offset]) => scripts.get(key)?.atOffset(offset) ?? NO_SOURCE),
  );
  const transfers = sources.map((lines) => lines.map(() => 0));
  let lineTransfers = 0;
  const moving = followLines(
    {
      logs: spoilt.includes('lineTransfers') ? [] : threads.map(({ log }) => log),
      regions: threads[0].regions,
      operations,
      lineSize,
      siteOf: (thread, site) => sources[thread][site]?.site,
    },
    (thread, site) => {
      lineTransfers++;
      if (site !== UNKNOWN_SITE) transfers[thread][site]++;
    },
  );
  for (const [thread, { atomics, plainAccesses }] of threads.entries()) {
    for (const [site, line] of sources[thread].entries()) {
      totals.add(line, 'atomics', atomics.bySite[site]);
      totals.add(line, 'plainAccesses', plainAccesses.bySite[site]);
      totals.add(line, 'lineTransfers', transfers[thread][site]);
    }
  }
  const accesses = (name: 'atomics' | 'plainAccesses') =>
    threads.reduce((sum, thread) => sum + thread[name].total, 0);
  const exact = {
    atomics: accesses('atomics'),
    plainAccesses: accesses('plainAccesses'),
    steps: totals.sum('steps'),
    lineTransfers,
  };
  const names = COUNT_NAMES.filter((name) => !spoilt.includes(name));
  const counts = Object.fromEntries(names.map((name) => [name, perOperation(exact[name], operations)]));
  return { counts, operations, unseen, ...moving, sites: totals.list(names, operations) };
}
