// The current side of a stored gate: which run to repeat, and which rows of the baseline it answers.
import { InputError } from '../base/errors.js';
import type { PlanOptions } from '../bench/plan.js';
import {
  AD_HOC,
  canonical,
  distinct,
  groupBy,
  type Results,
  type Row,
  workloadOf,
} from '../results/results.js';
import { builtinScenarioNames } from '../scenario/read.js';
import { builtinSubjectNames } from '../subjects/reference.js';

/** The value that all rows agree on. */
function common<T>(rows: readonly Row[], read: (row: Row) => T): T | undefined {
  return distinct(rows.map((row) => canonical(read(row)))).length === 1 ? read(rows[0]) : undefined;
}

/** The list that every workload agrees on. */
export function commonList<T>(rows: readonly Row[], read: (row: Row) => T): T[] | undefined {
  const lists = groupBy(rows, (row) => [row.scenario, workloadOf(row)]).map((same) =>
    distinct(same.map(read)),
  );
  return distinct(lists.map((list) => canonical(list.toSorted()))).length === 1 ? lists[0] : undefined;
}

function percentages(mix: Row['params']['mix'] = {}): PlanOptions['mix'] {
  const shares = Object.entries(mix).map(([name, share]) => [name, Number((100 * share).toPrecision(12))]);
  return shares.length > 0 ? Object.fromEntries(shares) : undefined;
}

/** The values that every workload of a kind was run over, for the fields that the caller does not set. */
function sweepOf(rows: readonly Row[], given: PlanOptions): PlanOptions['sweep'] {
  const fields = distinct(rows.flatMap(({ sweep = {} }) => Object.keys(sweep)));
  const swept = fields.flatMap((field) => {
    const kinds = rows.filter(({ sweep }) => sweep?.[field] !== undefined).map(({ kind }) => kind);
    const values = commonList(
      rows.filter(({ kind }) => kinds.includes(kind)),
      ({ sweep }) => sweep?.[field],
    );
    return values && !(field in defined(given)) ? [[field, values]] : [];
  });
  return swept.length > 0 ? Object.fromEntries(swept) : undefined;
}

function workloadFlagsOf(rows: readonly Row[]): PlanOptions {
  const param = <Name extends keyof Row['params']>(name: Name) => common(rows, (row) => row.params[name]);
  // Under a sweep of reads, the row with the fewest shows the proportions of the other operations.
  const fewestReads = Math.min(...rows.map(({ sweep }) => sweep?.reads ?? 0));
  const mix = common(
    rows.filter(({ sweep }) => (sweep?.reads ?? 0) === fewestReads),
    ({ params }) => params.mix,
  );
  return {
    threads: commonList(rows, (row) => row.threads),
    duration: param('durationMs'),
    ops: param('ops'),
    keys: param('keys'),
    prefill: param('prefill'),
    mix: percentages(mix),
    groups: param('groups')?.map((group) => ({ ...group, mix: percentages(group.mix) })),
    distribution: param('distribution'),
    zipfConstant: param('zipfConstant'),
    keyType: param('keyType'),
    freshKeys: param('freshKeys'),
    valueType: param('valueType'),
    valueSize: param('valueSize'),
    rate: param('rate'),
  };
}

/**
 * Fills in what the caller left out with what the baseline was recorded with. Names in a result are
 * never taken for paths: a result file must not be able to choose code to run.
 */
export function optionsLike({ results: rows, seed }: Results, given: PlanOptions): PlanOptions {
  const recorded = distinct(rows.map(({ scenario }) => scenario)).filter((name) => name !== AD_HOC);
  const scenarios = given.scenarios?.length ? given.scenarios : recorded;
  const stranger = recorded.find((name) => !builtinScenarioNames().includes(name));
  if (stranger !== undefined && scenarios === recorded) {
    throw new InputError(
      `the baseline's scenario "${stranger}" is not built in. Name its file, or give --current.`,
    );
  }
  // A scenario file is the record of its own workloads. A built-in one may have been run with flags.
  if (!scenarios.every((name) => builtinScenarioNames().includes(name))) return { seed, ...defined(given) };

  const wanted = rows.filter(({ scenario }) => scenarios.length === 0 || scenarios.includes(scenario));
  const maps = wanted.filter(({ kind }) => kind === 'map');
  const subjects = commonList(wanted, ({ subject }) => subject);
  return {
    seed,
    ...(maps.length > 0 && defined(workloadFlagsOf(maps))),
    sweep: sweepOf(wanted, given),
    ...(subjects?.every((name) => builtinSubjectNames().includes(name)) && { subjects }),
    ...(given.duration !== undefined || given.ops !== undefined
      ? { duration: undefined, ops: undefined }
      : {}),
    ...defined(given),
    scenarios,
  };
}

function defined(options: PlanOptions): PlanOptions {
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined && value?.length !== 0),
  );
}

/** The rows that the caller asked about, by naming scenarios, subjects or thread counts. */
export function narrow(
  results: Results,
  asked: Partial<Record<'scenarios' | 'subjects' | 'threads', readonly unknown[] | undefined>>,
): Results {
  const { scenarios, subjects, threads } = asked;
  const has = (list: readonly unknown[] | undefined, value: unknown) => list?.includes(value) ?? true;
  const rows = results.results.filter(
    (row) => has(scenarios, row.scenario) && has(subjects, row.subject) && has(threads, row.threads),
  );
  return { ...results, results: rows };
}
