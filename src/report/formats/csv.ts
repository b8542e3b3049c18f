// One line for each row of the results, or for each check where there are only checks.
import { stringify } from 'csv-stringify/sync';
import { printable } from '../../base/escape.js';
import { canonical, distinct, type Results, type Row, workloadOf } from '../../results/results.js';

type Line = Record<string, unknown>;

function lineOf(row: Row): Line {
  const { scenario, subject, threads, opsPerSec, latencyNs, memory } = row;
  return {
    scenario,
    workload: workloadOf(row),
    subject,
    threads,
    opsPerSec: opsPerSec.median,
    opsPerSecLow: opsPerSec.low,
    opsPerSecHigh: opsPerSec.high,
    runs: opsPerSec.runs.length,
    p50Ns: latencyNs?.p50,
    p99Ns: latencyNs?.p99,
    p999Ns: latencyNs?.p999,
    maxNs: latencyNs?.max,
    bytesInUse: memory?.bytesInUse,
    peakGarbageBytes: memory?.peakGarbageBytes,
    sharing: row.sharing ?? 'memory',
    ...Object.fromEntries(Object.entries(row.params).map(([name, value]) => [`params.${name}`, value])),
  };
}

export function renderCsv({ results, checks = [] }: Results): string {
  const lines: Line[] =
    results.length > 0
      ? results.map(lineOf)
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
