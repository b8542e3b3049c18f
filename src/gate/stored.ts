// Compares two sets of results that were measured apart.
import { listOf } from '../base/words.js';
import type { Claim, Evidence, GateComparison, Problem, Site } from '../results/gate.js';
import {
  canonical,
  describeMachine,
  distinct,
  groupBy,
  groupOf,
  type Params,
  type Results,
  type Row,
  runtimeName,
  type System,
  workloadOf,
} from '../results/results.js';
import type { Floor } from '../scenario/workload.js';
import { allowFor, type MachineEffect, machineEffect, slownessOf } from './machine.js';
import { applies, changeClaims, describeFloor, floorClaim, judge, RISK, siteOf } from './verdict.js';
import { ASSUMED_NOISE, measured, measuredOnce, welchInterval } from './welch.js';

export interface StoredOptions {
  threshold: number;
  /** Compares ratios to this subject, even on one machine. */
  reference?: string | undefined;
}

// The references that are least likely to be the code under test.
const USUAL_REFERENCES = ['private-map', 'mutex-map', 'heap'];
// These say how long a run was, not what it did.
const LENGTHS = ['durationMs', 'ops', 'iterations', 'description'];

// Shares that were worked out again from a baseline's may differ in their last digits.
function rounded(value: unknown): string | undefined {
  return canonical(value)?.replace(/\d+\.\d{9,}(e-\d+)?/g, (digits) =>
    String(Number(Number(digits).toPrecision(8))),
  );
}

/** The parameters that both rows state, and state differently. */
function differences(a: Row, b: Row): (keyof Params)[] {
  return (Object.keys(a.params) as (keyof Params)[]).filter(
    (name) =>
      !LENGTHS.includes(name) && name in b.params && rounded(a.params[name]) !== rounded(b.params[name]),
  );
}

/** A baseline written by hand may leave the workload out. */
function samePlace(a: Partial<Site>, b: Partial<Site>): boolean {
  return (
    a.scenario === b.scenario &&
    a.threads === b.threads &&
    canonical(a.sweep) === canonical(b.sweep) &&
    (a.workload ?? b.workload) === (b.workload ?? a.workload)
  );
}

function besides(row: Row, { results }: Results): Row[] {
  return results.filter((other) => samePlace(row, other) && differences(row, other).length === 0);
}

function find(subject: string, beside: Row, results: Results): Row | undefined {
  return besides(beside, results).find((row) => row.subject === subject);
}

function systemOf({ machine }: Row, { system, machines }: Results): System {
  return machine === undefined
    ? system
    : (machines?.find((each) => describeMachine(each.system) === machine)?.system ?? {});
}

function sameMachine(a: System, b: System): boolean {
  const known = (system: System) => describeMachine({ ...system, platform: undefined, arch: undefined });
  const agree = (name: 'platform' | 'arch') => !a[name] || !b[name] || a[name] === b[name];
  return Boolean(a.cpu) && known(a) === known(b) && agree('platform') && agree('arch');
}

/** A claim, and the rows whose figures make its ratio. */
interface Quotient {
  claim: Claim;
  above: Row[];
  below: Row[];
  /** Present where the rows were measured apart. */
  machine?: MachineEffect | undefined;
}

class StoredGate {
  readonly quotients: Quotient[] = [];
  readonly problems: Problem[] = [];
  readonly notes: string[] = [];

  constructor(
    private readonly baseline: Results,
    private readonly current: Results,
    private readonly options: StoredOptions,
  ) {}

  addChanges(): void {
    const { baseline, current } = this;
    const empty = Object.entries({ 'baseline holds': baseline, 'current run holds': current }).find(
      ([, side]) => side.results.length === 0,
    );
    if (empty) {
      this.problems.push({ kind: 'missing', message: `the ${empty[0]} no results to compare` });
      return;
    }
    for (const old of baseline.results) {
      const row = find(old.subject, old, current);
      if (!row) this.missing(old, whyAbsent(old, current));
      else {
        for (const claim of changeClaims(old, old.subject, 'base', this.options.threshold))
          this.addAgainstBase({ ...claim, ...siteOf(row) }, row, old);
      }
    }
    for (const row of current.results) {
      const reported = this.problems.some(
        (problem) => problem.subject === row.subject && samePlace(row, problem),
      );
      if (!reported && !find(row.subject, row, baseline))
        this.missing(row, 'the baseline has no such row. Record it anew.');
    }
  }

  addFloor(scenario: string, floor: Floor): void {
    const rows = this.current.results.filter((row) => row.scenario === scenario && applies(floor, row));
    const named = floor.subject === 'head' ? undefined : floor.subject;
    const subjects = rows.filter(({ subject }) => (named ? subject === named : subject !== floor.of));
    if (subjects.length === 0)
      this.problems.push({ kind: 'missing', scenario, message: `no row for ${describeFloor(floor)}` });
    for (const row of subjects) {
      const claim = floorClaim(row, row.subject, floor.of, floor);
      const other =
        floor.of === 'base' ? find(row.subject, row, this.baseline) : find(floor.of, row, this.current);
      if (!other) this.missing(row, `no row of ${floor.of} for ${describeFloor(floor)}`);
      else if (floor.of === 'base') this.addAgainstBase(claim, row, other);
      else if (row.machine !== other.machine)
        this.missing(row, `${floor.of} was measured on another machine`);
      else this.add({ claim, above: [row], below: [other] });
    }
  }

  private addAgainstBase(claim: Claim, row: Row, old: Row): void {
    const { baseline, current, options } = this;
    const [was, is] = [systemOf(old, baseline), systemOf(row, current)];
    const cores = [was.cores ?? Infinity, is.cores ?? Infinity];
    if (options.reference === undefined && sameMachine(was, is)) {
      this.add({ claim, above: [row], below: [old], machine: machineEffect(claim, [old, row], cores) });
      return;
    }
    if (options.reference === undefined && runtimeName(was) !== runtimeName(is)) {
      this.missing(
        row,
        `the baseline ran on ${runtimeName(was)} and this on ${runtimeName(is)}. To compare them all the same, name a subject with --reference`,
      );
      return;
    }
    if (!sameMachine(was, is)) {
      this.notes.push(
        `The baseline is from a different machine (${describeMachine(was)}) than the current results (${describeMachine(is)}).`,
      );
    }
    const pairs = besides(old, baseline).flatMap((before) => {
      const now = find(before.subject, row, current);
      return now && before.machine === old.machine && now.machine === row.machine ? [{ before, now }] : [];
    });
    const usual = USUAL_REFERENCES.find((name) => pairs.some(({ now }) => now.subject === name));
    const reference = options.reference ?? usual ?? pairs.at(-1)?.now.subject;
    const pair = pairs.find(({ now }) => now.subject === reference);
    if (!pair || pairs.length < 2) {
      const wanted = options.reference === undefined || pair ? 'a second subject' : options.reference;
      this.missing(
        row,
        `times from different machines do not compare, so both sides need ${wanted} as a reference`,
      );
    } else if (reference !== row.subject) {
      this.notes.push(
        `Ratios to the reference subject ${reference} are compared, never absolute times; ${reference} itself is not judged.`,
      );
      const relative = { ...claim, reference };
      const machine = machineEffect(relative, [old, row], cores);
      this.add({ claim: relative, above: [row, pair.before], below: [old, pair.now], machine });
    }
  }

  private add({ claim, machine, ...wholes }: Quotient): void {
    const lacking = [...wholes.above, ...wholes.below].find((row) => !groupOf(row, claim.group));
    if (lacking) {
      this.missing(wholes.above[0], `a row of ${lacking.subject} has no group "${claim.group}"`);
      return;
    }
    const [above, below] = [wholes.above, wholes.below].map((rows) =>
      rows.flatMap((row) => groupOf(row, claim.group) ?? []),
    );
    const empty = [...above, ...below].find((row) => !figureOf(row, claim.metric));
    if (empty) this.missing(above[0], `${empty.subject} has no ${claim.metric} above zero`);
    else this.quotients.push({ claim, above, below, machine });
  }

  private missing(row: Row, message: string): void {
    this.problems.push({ kind: 'missing', ...siteOf(row), subject: row.subject, message });
  }
}

function figureOf(row: Row, metric: Claim['metric']): number | undefined {
  return metric === 'throughput' ? row.opsPerSec.median : row.latencyNs?.[metric];
}

function whyAbsent(old: Row, current: Results): string {
  const near = current.results.find((row) => row.subject === old.subject && samePlace(old, row));
  if (near && near.kind === 'map') {
    const changes = differences(old, near).map(
      (name) => `${name} ${canonical(near.params[name])} against ${canonical(old.params[name])}`,
    );
    return `the current results are of another workload than the baseline: ${listOf(changes)}`;
  }
  const skip = current.skipped.find(
    (each) => each.subject === old.subject && workloadOf(each) === workloadOf(old),
  );
  return skip
    ? `it was skipped: ${skip.reason}`
    : 'this row of the baseline is missing from the current results';
}

function problemsOf({ findings, checks = [], interrupted, missingShards }: Results): Problem[] {
  const faults = checks.filter(({ verdict }) => verdict !== 'pass' && verdict !== 'unknown');
  return [
    ...findings.map(({ scenario, workload, threads, sweep, subject, message, stack }) => ({
      kind: 'failed' as const,
      scenario,
      workload,
      threads,
      ...(sweep && { sweep }),
      subject,
      message,
      stack,
    })),
    ...faults.map(({ subject, verdict }) => ({
      kind: 'failed' as const,
      subject,
      message: `its check ended in: ${verdict}`,
    })),
    ...(interrupted ? [{ kind: 'missing' as const, message: 'the current run was stopped early' }] : []),
    ...(missingShards
      ? [{ kind: 'missing' as const, message: `the current results lack shards: ${listOf(missingShards)}` }]
      : []),
  ];
}

/** Adds to `notes` what the reader must know about this comparison. */
function compare({ claim, above, below, machine }: Quotient, risk: number, notes: string[]): GateComparison {
  const throughput = claim.metric === 'throughput';
  const intervalOf = (corrected?: boolean) => {
    const read = (row: Row) =>
      throughput
        ? measured(row.opsPerSec, corrected ? slownessOf(row) : undefined)
        : measuredOnce(figureOf(row, claim.metric) ?? 0);
    return welchInterval(above.map(read), below.map(read), risk);
  };
  const runs = runsOf({ claim, above, below });
  if (runs === 1)
    notes.push(
      `A figure with only one measurement is taken to be within ${100 * ASSUMED_NOISE}% of the truth.`,
    );
  const plain = judge(claim, intervalOf(), runs);
  if (!machine) return plain;
  const comparison = judge(claim, allowFor(machine, intervalOf(machine.corrects), claim), runs);
  if (machine.corrects) {
    comparison.uncorrected = plain.ratio;
    notes.push(
      "Each run is corrected for the machine's speed and load, as its reference loop measured them.",
    );
  }
  if (comparison.verdict === 'inconclusive' && machine.advice) notes.push(machine.advice);
  return comparison;
}

function runsOf({ claim, above, below }: Quotient): number {
  if (claim.metric !== 'throughput') return 1;
  return Math.min(...[...above, ...below].map((row) => row.opsPerSec.runs.length));
}

/** Judges every row of `current` against `baseline`, and the floors of its scenarios. */
export function compareStored(baseline: Results, current: Results, options: StoredOptions): Evidence {
  const gate = new StoredGate(baseline, current, options);
  gate.addChanges();
  for (const { name, floors } of current.scenarios) for (const floor of floors) gate.addFloor(name, floor);

  const { quotients, notes } = gate;
  const identical = quotients.length > 0 && canonical(baseline) === canonical(current);
  if (identical)
    notes.push('The baseline and the current results are the same measurements, so no change can show.');
  const comparisons = quotients.map((quotient) =>
    identical && quotient.claim.of === 'base'
      ? judge(quotient.claim, { estimate: 0, low: 0, high: 0 }, runsOf(quotient))
      : compare(quotient, RISK / quotients.length, notes),
  );
  const problems = groupBy([...problemsOf(current), ...gate.problems], (problem) => problem).map(
    ([first]) => first,
  );
  return {
    comparisons,
    problems,
    notes: distinct(notes),
    warnings: current.warnings,
    seed: current.seed,
    system: current.system,
  };
}
