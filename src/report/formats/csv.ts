// One line for each row of the results, or for each check where there are only checks.
import { stringify } from 'csv-stringify/sync';
import { printable } from '../../base/escape.js';
import type { Profile } from '../../results/profile.js';
import {
  canonical,
  distinct,
  type Place,
  type Results,
  type Row,
  workloadOf,
} from '../../results/results.js';
import { groupRows, operationRows } from '../breakdown.js';

type Line = Record<string, unknown>;

function throughputCells({ opsPerSec }: Row): Line {
  return { opsPerSec: opsPerSec.median, opsPerSecLow: opsPerSec.low, opsPerSecHigh: opsPerSec.high };
}

function latencyCells({ latencyNs }: Row): Line {
  return { p50Ns: latencyNs?.p50, p99Ns: latencyNs?.p99, p999Ns: latencyNs?.p999, maxNs: latencyNs?.max };
}

function under(prefix: string, cells: object = {}): [string, unknown][] {
  return Object.entries(cells).map(([name, value]) => [`${prefix}.${name}`, value]);
}

function keyOf(
  { threads, params, sweep, ...place }: Place & { params?: object | undefined },
  subject: string,
): string {
  return canonical([place.scenario, workloadOf(place), threads, params, sweep, subject]);
}

function linesOf({ results, ratios = [] }: Results): Line[] {
  const against = new Map(ratios.map((ratio) => [keyOf({ scenario: '', ...ratio }, ratio.of), ratio]));
  return results.map((row) => {
    const { scenario, subject, threads, opsPerSec, memory } = row;
    const ratio = against.get(keyOf(row, subject));
    return {
      ...{ scenario, workload: workloadOf(row), subject, threads },
      ...throughputCells(row),
      runs: opsPerSec.runs.length,
      ...latencyCells(row),
      bytesInUse: memory?.bytesInUse,
      peakGarbageBytes: memory?.peakGarbageBytes,
      sharing: row.sharing ?? 'memory',
      ...Object.fromEntries([
        ...under('params', row.params),
        ...under('sweep', row.sweep),
        ...groupRows(row).flatMap((each) =>
          under(`groups.${each.part}`, { ...throughputCells(each), ...latencyCells(each) }),
        ),
        ...operationRows(row).flatMap((each) => under(each.part, latencyCells(each))),
      ]),
      ...(ratio && {
        ratioSubject: ratio.subject,
        ratio: ratio.ratio,
        ratioLow: ratio.low,
        ratioHigh: ratio.high,
      }),
    };
  });
}

function profileLine({ scenario, workload, subject, threads, lineSize, ...profile }: Profile): Line {
  return {
    ...{ scenario, workload, subject, threads, lineSize, ...profile.perOperation },
    unseen: profile.unseen.join(', '),
    ...Object.fromEntries([...under('params', profile.params), ...under('sweep', profile.sweep)]),
  };
}

export function renderCsv(all: Results): string {
  const { results, profiles = [], checks = [] } = all;
  const lines: Line[] =
    results.length + profiles.length > 0
      ? [...linesOf(all), ...profiles.map(profileLine)]
      : checks.map(({ subject, mode, seed, schedules, operations, verdict, replay }) => ({
          subject,
          mode,
          seed,
          schedules,
          operations,
          verdict,
          replay,
        }));
  const columns = distinct(lines.flatMap((line) => Object.keys(line)));
  return stringify([columns, ...lines.map((line) => columns.map((column) => line[column]))], {
    // A spreadsheet would run a cell that starts with =, +, - or @.
    escape_formulas: true,
    // Some split at semicolons, which would start a new cell in the middle of a name.
    quoted_match: ';',
    cast: { string: printable, object: canonical, boolean: String },
  });
}
