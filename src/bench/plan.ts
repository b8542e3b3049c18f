// Works out everything that a run will do, and refuses bad input, before anything is measured.
import { InputError } from '../base/errors.js';
import { freshSeed } from '../base/random.js';
import type { Participant } from '../kinds/cell.js';
import { KINDS } from '../kinds/index.js';
import { conditions } from '../platform/conditions.js';
import { AD_HOC } from '../results/results.js';
import type { ScenarioInfo, WorkloadInfo } from '../results/run.js';
import { withoutUndefined } from '../results/without-undefined.js';
import type { Layer, ScenarioDraft } from '../scenario/draft.js';
import { LIMITS } from '../scenario/limits.js';
import { flagOf, overrideLayer, readAssignments, type WorkloadOverrides } from '../scenario/overrides.js';
import { readScenario, withProperties } from '../scenario/read.js';
import type { Workload } from '../scenario/resolve.js';
import { DEFAULT_KIND } from '../scenario/resolve.js';
import type { Settings } from '../scenario/schema.js';
import type { Cell, CellBasis } from './cells.js';
import { plainChoice, SubjectLoader, withUniqueLabels } from './participants.js';
import { refuseIdleSweeps, rowsOf, sweepOf, sweptCells } from './sweeps.js';
import type { Task } from './tasks.js';
import { checkTask, primitivesTask } from './tasks.js';
import { conditionWarnings } from './warnings.js';
import { appliesTo, resolveWorkloads, WORKLOAD_KINDS } from './workloads.js';

export interface PlanOptions extends WorkloadOverrides {
  /** Built-in names or paths. Without any, the other options describe one workload; with no options at all, `quick` runs. */
  scenarios?: readonly string[] | undefined;
  /** Built-in names or the paths of adapters. They replace the scenarios' own. */
  subjects?: readonly string[] | undefined;
  /** `key=value` pairs: YCSB's properties, or a scenario's fields. */
  properties?: readonly string[] | undefined;
  seed?: number | undefined;
  /** @internal Where neither `seed` nor a scenario gives one. Without it, a fresh one. */
  defaultSeed?: number | undefined;
  /** Does only this part of the work. `index` counts from 1. */
  shard?: { index: number; count: number } | undefined;
  /** How long every thread of a subject may stand still before that is a hang, in milliseconds. Default: 10 s. */
  timeout?: number | undefined;
  /** Stops the workers. */
  signal?: AbortSignal | undefined;
}

export interface Plan {
  seed: number;
  scenarios: ScenarioInfo[];
  /** This shard's work, in order. */
  tasks: (Cell | Task)[];
  /** The tasks that are comparisons. */
  cells: Cell[];
  warnings: string[];
}

export async function planRun(options: PlanOptions): Promise<Plan> {
  const {
    scenarios: names = [],
    subjects = [],
    properties = [],
    seed: givenSeed,
    defaultSeed = freshSeed(),
    shard,
    timeout,
    signal,
    ...overrides
  } = options;
  const assigned = readAssignments(properties);
  const top = [assigned.layer, overrideLayer(overrides)];
  const fields = top.flatMap(
    ({ settings }) => Object.keys({ ...settings, ...settings.sweep }) as (keyof Settings)[],
  );
  if (subjects.length > LIMITS.subjects)
    throw new InputError(`--subject: more than the limit of ${LIMITS.subjects}`);
  const adHoc = names.length === 0 && fields.length + subjects.length + properties.length > 0;
  const read = adHoc
    ? []
    : [...new Set(names.length > 0 ? names : ['quick'])].map((name) =>
        readScenario(name, assigned.properties, fields),
      );

  const loader = new SubjectLoader({ hangMs: timeout, signal });
  const named = await loader.participants(subjects.map(plainChoice));
  const drafts = adHoc ? [withProperties(adHocScenario(named), assigned.properties)] : withUniqueNames(read);
  const seed = givenSeed ?? drafts.find((draft) => draft.seed !== undefined)?.seed ?? defaultSeed;
  const plan: Plan = {
    seed,
    scenarios: [],
    tasks: [],
    cells: [],
    warnings: [...conditionWarnings(await conditions()), ...drafts.flatMap((draft) => draft.warnings)],
  };

  const resolved = drafts.map(({ workloads }) => resolveWorkloads(workloads, top));
  refuseIdleSweeps(resolved.flat());
  for (const [at, { name, title, description, floors }] of drafts.entries()) {
    const info: ScenarioInfo = withoutUndefined({ name, title, description, workloads: [], floors });
    for (const workload of resolved[at]) {
      const participants = withUniqueLabels(await participantsOf(workload, named, loader));
      if (participants.length === 0 && workload.kind !== 'primitives') continue;
      plan.tasks.push(
        ...(await tasksOf(workload, { scenario: name, participants, seed, hangMs: timeout, signal }, plan)),
      );
      const kind = (workload.kind === 'primitives' ? 'primitive' : workload.kind) as WorkloadInfo['kind'];
      const labels = participants.map(({ label }) => label);
      info.workloads.push(
        withoutUndefined({
          name: workload.name,
          kind,
          description: workload.description,
          subjects: labels,
          sweep: sweepOf(workload),
        }),
      );
    }
    if (info.workloads.length > 0) plan.scenarios.push(info);
  }

  refuseIdleSubjects(named, plan, drafts);
  const cellWarnings = plan.tasks.flatMap((task) => ('open' in task && task.warnings) || []);
  plan.warnings = [...new Set([...plan.warnings, ...cellWarnings, ...idleFields(fields, plan)])];
  if (shard) plan.tasks = plan.tasks.filter((_task, at) => at % shard.count === shard.index - 1);
  plan.cells = plan.tasks.filter((task) => 'open' in task);
  return plan;
}

async function tasksOf(workload: Workload, basis: CellBasis, { tasks }: Plan): Promise<(Cell | Task)[]> {
  if (workload.kind === 'primitives') return [await primitivesTask(workload, basis)];
  if (workload.kind === 'check') return [checkTask(workload, basis)];
  return sweptCells(
    workload,
    basis,
    rowsOf(tasks.filter((task) => 'open' in task).filter(({ sweep }) => sweep)),
  );
}

// One workload for each kind of subject that was named.
function adHocScenario(named: Participant[]): ScenarioDraft {
  const wanted = WORKLOAD_KINDS.filter((kind) => named.some(({ info }) => info.kind === kind));
  const workloads = (wanted.length > 0 ? wanted : [DEFAULT_KIND]).map((kind) => {
    const layer: Layer = { settings: { kind }, blame: (_path, cause) => new InputError(cause), folder: '.' };
    return { name: wanted.length > 1 ? `${AD_HOC} ${kind}` : AD_HOC, layers: [layer] };
  });
  return { name: AD_HOC, workloads, floors: [], warnings: [] };
}

function withUniqueNames(drafts: ScenarioDraft[]): ScenarioDraft[] {
  const names = drafts.map(({ name }) => name);
  const repeated = names.find((name, at) => names.indexOf(name) !== at);
  if (repeated === undefined) return drafts;
  throw new InputError(`two scenarios are named "${repeated}". Give one of them another "name".`);
}

async function participantsOf(
  workload: Workload,
  named: Participant[],
  loader: SubjectLoader,
): Promise<Participant[]> {
  if (workload.kind === 'primitives') return [];
  const fits = ({ info }: Participant) =>
    workload.kind === 'check' ? info.sharing !== 'none' : info.kind === workload.kind;
  const { subjects: own } = workload;
  if (named.length > 0) {
    // A scenario may be about a subject's settings. Naming that subject alone keeps them.
    const variants = own.filter(({ subject }) => named.length === 1 && subject === named[0].ref.written);
    const keep = variants.length > 0 && variants.every(({ options }) => Object.keys(options).length > 0);
    return keep ? loader.participants(variants) : named.filter(fits);
  }
  if (own.length === 0)
    return (await loader.builtins()).filter((each) => fits(each) && !each.info.onlyByName);
  const participants = await loader.participants(own);
  const stray = participants.findIndex((participant) => workload.kind !== 'check' && !fits(participant));
  if (stray < 0) return participants;
  const cause = `${own[stray].subject} is of kind ${participants[stray].info.kind}, but the workload is of kind ${workload.kind}`;
  throw own[stray].blame?.(cause) ?? new InputError(cause);
}

function refuseIdleSubjects(named: Participant[], plan: Plan, drafts: ScenarioDraft[]): void {
  const busy = new Set(plan.tasks.flatMap(({ participants }) => participants.map(({ ref }) => ref.path)));
  const idle = named.find(({ ref }) => !busy.has(ref.path));
  const scenarios = drafts.map(({ name }) => name).join(' or ');
  if (idle) {
    const { ref, info } = idle;
    throw new InputError(
      !KINDS[info.kind].bench
        ? `${ref.written} is of kind ${info.kind}, which has no workload to measure. \`threadmill check\` takes it.`
        : `${ref.written} is of kind ${info.kind}, and ${scenarios} has no workload of that kind. Leave the scenario out, or see \`threadmill list\`.`,
    );
  }
  if (plan.tasks.length === 0) throw new InputError(`${scenarios} has no subjects. Name one with --subject.`);
}

function idleFields(fields: (keyof Settings)[], { scenarios }: Plan): string[] {
  const kinds = scenarios.flatMap(({ workloads }) =>
    workloads.map(({ kind }) => (kind === 'primitive' ? 'primitives' : kind)),
  );
  return fields
    .filter((field) => !kinds.some((kind) => appliesTo(field, kind)))
    .map((field) => `${flagOf(field)} has no effect on ${[...new Set(kinds)].join(' or ')} workloads.`);
}
