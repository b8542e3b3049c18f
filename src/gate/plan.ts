// Works out what a live gate compares: which two subjects meet in which workload, and what must hold.
import { availableParallelism } from 'node:os';
import { InputError } from '../base/errors.js';
import { type Cell, isPaced } from '../bench/cells.js';
import { plainChoice, SubjectLoader } from '../bench/participants.js';
import { type Plan, type PlanOptions, planRun } from '../bench/plan.js';
import type { Participant } from '../kinds/cell.js';
import type { Claim, Problem } from '../results/gate.js';
import { canonical } from '../results/results.js';
import { threadsOf } from '../results/steadiness.js';
import type { Floor } from '../scenario/workload.js';
import { builtinSubjectNames, type SubjectRef } from '../subjects/reference.js';
import { type Pace, type PlannedPair, SHORT_ROUND } from './pair.js';
import { applies, changeClaims, describeFloor, floorClaim } from './verdict.js';

/** Two subjects; or the planned subjects, each against another copy of its module. */
export type Sides = { base: string; head: string } | { baseModule: SubjectRef };

export interface GatePlan {
  seed: number;
  pairs: PlannedPair[];
  problems: Problem[];
  warnings: string[];
}

interface Match {
  base: Participant;
  head: Participant;
}

const WARM_UP_MS = 70;
// Long enough for a round to pass whole batches of large buffers, or to meet a low rate.
const LONG_ROUND_MS = 100;
const WHOLE_RUN_MS = 2000;

/** Rounds are short, unless the caller gave their length or the workload only makes sense as a whole. */
function paceOf(cell: Cell, { duration, ops, warmup }: PlanOptions): Pace {
  const warmupMs = warmup === undefined ? WARM_UP_MS : cell.warmupMs;
  if (duration !== undefined || ops !== undefined) return { warmupMs, limits: {} };
  if (cell.timesAllOps) return { warmupMs, limits: { cutAfterMs: LONG_ROUND_MS } };
  if (cell.params.ops === 'fill') return { warmupMs, limits: { cutAfterMs: WHOLE_RUN_MS } };
  return { warmupMs, limits: isPaced(cell) ? { durationMs: LONG_ROUND_MS } : SHORT_ROUND };
}

/** Where a side's own threads compete for cores, their waiting and the scheduler's choices are part of its speed. */
function coresOf(cell: Cell, sides: Participant[]): Pick<Pace, 'threadsOnCores' | 'discountsWaits'> {
  const { threads } = cell;
  const fits = sides.every(
    ({ info: { sharing } }) => threadsOf({ threads, sharing }) <= availableParallelism(),
  );
  return fits ? { threadsOnCores: threads, discountsWaits: !isPaced(cell) } : {};
}

export function matchesOf({ participants }: Cell, sides: Sides | undefined): Match[] {
  if (!sides) return [];
  if ('baseModule' in sides)
    return participants.map((head) => ({ head, base: { ...head, ref: sides.baseModule } }));
  const [base, head] = participants;
  if (!head)
    throw new InputError(
      `${sides.base} and ${sides.head} are of different kinds, so no workload compares them`,
    );
  return [{ base: { ...base, label: base.info.name }, head: { ...head, label: head.info.name } }];
}

class Planner {
  readonly pairs: PlannedPair[] = [];
  readonly problems: Problem[] = [];
  readonly warnings: string[] = [];
  private readonly meetings = new Map<PlannedPair, [Cell, Participant, Participant]>();
  private readonly matches: Map<Cell, Match[]>;
  private unswapped: Promise<Plan> | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly options: PlanOptions,
    private readonly sides: Sides | undefined,
  ) {
    this.matches = new Map(plan.cells.map((cell) => [cell, matchesOf(cell, sides)]));
  }

  addChanges(threshold: number): void {
    for (const [cell, matches] of this.matches) {
      for (const { head, base } of matches)
        this.add(cell, head, base, (...names) => changeClaims(cell, ...names, threshold));
      if ('rate' in cell.params && matches.length > 0) {
        this.warnings.push(
          `${cell.workload}: a fixed rate caps both sides' throughput, so only a floor on latency can show a change.`,
        );
      }
    }
  }

  async addFloor(scenario: string, floor: Floor): Promise<void> {
    if (!this.sides && [floor.subject, floor.of].some((name) => name === 'base' || name === 'head')) {
      this.warnings.push(
        `${scenario}: ${describeFloor(floor)} was not checked, since this gate has no base and head.`,
      );
      return;
    }
    let added = false;
    for (const cell of this.plan.cells.filter((each) => each.scenario === scenario && applies(floor, each))) {
      const matches = this.matches.get(cell) ?? [];
      for (const match of matches.length > 0 ? matches : [undefined]) {
        const other = await this.find(floor.of, cell, match, 'base');
        const unnamed = match ? [match.head] : cell.participants;
        const subjects =
          floor.subject === undefined ? unnamed : [await this.find(floor.subject, cell, match, 'head')];
        for (const subject of subjects) {
          if (!subject || !other || subject === other) continue;
          this.add(cell, subject, other, (...names) => [floorClaim(cell, ...names, floor)]);
          added = true;
        }
      }
    }
    if (!added)
      this.problems.push({
        kind: 'missing',
        scenario,
        message: `no workload of this gate has the subjects and threads for ${describeFloor(floor)}`,
      });
  }

  /** What a floor means by `name`: a side, a subject that the scenario lists, or else a built-in one. */
  private async find(
    name: string,
    cell: Cell,
    match: Match | undefined,
    first: keyof Match,
  ): Promise<Participant | undefined> {
    if (match && (name === 'base' || name === 'head')) return match[name];
    const named = ({ label }: Participant) => label === name;
    const present = (match ? [match[first], match.base, match.head] : cell.participants).find(named);
    if (present) return present;

    const { subjects, timeout: hangMs, signal } = this.options;
    if (subjects?.length) this.unswapped ??= planRun({ ...this.options, subjects: [] });
    const listing = (await (this.unswapped ?? this.plan)).cells.filter(
      (each) => each.scenario === cell.scenario && each.participants.some(named),
    );
    if (listing.length > 0)
      return listing
        .find((each) => each.workload === cell.workload && canonical(each.sweep) === canonical(cell.sweep))
        ?.participants.find(named);
    if (!builtinSubjectNames().includes(name)) return undefined;
    const participants = await new SubjectLoader({ hangMs, signal }).participants([plainChoice(name)]);
    return participants.find(({ info }) => info.kind === cell.kind);
  }

  /** Claims about the same two subjects share their workers. */
  private add(
    cell: Cell,
    first: Participant,
    second: Participant,
    claimsOf: (subject: string, of: string) => Claim[],
  ): void {
    const sides = [first, second].map((participant) => ({
      label: this.labelOf(participant, cell),
      open: (seed: number) => cell.open(participant, { seed }),
    })) as PlannedPair['sides'];
    const claims = claimsOf(sides[0].label, sides[1].label);
    const meeting: [Cell, Participant, Participant] = [cell, first, second];
    const known = this.pairs.find((pair) =>
      this.meetings.get(pair)?.every((part, at) => part === meeting[at]),
    );
    if (known) {
      known.claims.push(...claims);
      return;
    }
    const pair = { sides, claims, ...paceOf(cell, this.options), ...coresOf(cell, [first, second]) };
    this.pairs.push(pair);
    this.meetings.set(pair, meeting);
  }

  private labelOf(participant: Participant, cell: Cell): string {
    const side = (['base', 'head'] as const).find((name) =>
      this.matches.get(cell)?.some((match) => match[name] === participant),
    );
    return side ? `${side} (${participant.label})` : participant.label;
  }
}

/** Without `sides`, only the scenarios' floors are compared. */
export async function planPairs(
  given: PlanOptions,
  sides: Sides | undefined,
  threshold: number,
): Promise<GatePlan> {
  const options = sides && 'base' in sides ? { ...given, subjects: [sides.base, sides.head] } : given;
  const plan = await planRun(options);
  const planner = new Planner(plan, options, sides);
  planner.addChanges(threshold);
  for (const { name, floors } of plan.scenarios)
    for (const floor of floors) await planner.addFloor(name, floor);
  const { pairs, problems } = planner;
  const warnings = [...plan.warnings, ...planner.warnings];
  for (const flag of ['runs', 'forks'] as const) {
    if (given[flag] !== undefined)
      warnings.push(`--${flag} has no effect on a live gate, which samples until it can decide.`);
  }
  return { seed: plan.seed, pairs, problems, warnings: [...new Set(warnings)] };
}
