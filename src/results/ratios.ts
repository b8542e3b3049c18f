// How many times as fast one subject is as another, with an interval.
import { logInterval, logSamples } from './estimate.js';
import { canonical, distinct, groupBy, type Results, workloadOf } from './results.js';
import type { Estimate, Ratio } from './run.js';
import { withoutUndefined } from './without-undefined.js';

/**
 * The ratio of two medians. Its interval comes from the ratios of runs that were made side by side, in
 * which the machine's drift cancels. Runs that cannot be paired get the widest that their own intervals allow.
 */
export function ratioOf(a: Estimate, b: Estimate): Pick<Ratio, 'ratio' | 'low' | 'high'> {
  const ratio = a.median / b.median;
  const paired = a.forks && canonical(a.forks) === canonical(b.forks) && a.runs.length > 1;
  const ratios = a.runs.map((run, at) => run / b.runs[at]);
  return paired && ratios.every((each) => each > 0 && each < Infinity)
    ? { ratio, ...logInterval(logSamples(ratios, a.forks), ratio) }
    : { ratio, low: a.low / b.high, high: a.high / b.low };
}

/** For each line of each table, its first subject against every other. */
export function ratiosOf({ results, scenarios, findings }: Results): Ratio[] {
  const compared = results.filter(({ kind }) => kind !== 'primitive');
  return groupBy(compared, (row) => [row.scenario, workloadOf(row)]).flatMap((rows) => {
    const [{ scenario }] = rows;
    const workload = workloadOf(rows[0]);
    const failed = findings.filter((each) => each.scenario === scenario && workloadOf(each) === workload);
    const present = distinct([...rows, ...failed].map(({ subject }) => subject));
    const planned = scenarios
      .find(({ name }) => name === scenario)
      ?.workloads.find(({ name }) => name === workload)?.subjects;
    const subject = planned?.find((label) => present.includes(label)) ?? present[0];
    return groupBy(rows, (row) => [row.threads, row.params, row.sweep]).flatMap((line) => {
      const first = line.find((row) => row.subject === subject);
      if (!first) return [];
      const { threads, params, sweep } = first;
      return line
        .filter((row) => row !== first && row.machine === first.machine && row.opsPerSec.low > 0)
        .map(({ subject: of, opsPerSec }) =>
          withoutUndefined({
            ...{ scenario, workload, threads, sweep, subject, of },
            ...ratioOf(first.opsPerSec, opsPerSec),
            params,
          }),
        );
    });
  });
}

/** For results whose rows have changed. Those of a version that saved no ratios get none. */
export function withFreshRatios(results: Results): Results {
  return results.ratios ? { ...results, ratios: ratiosOf(results) } : results;
}
