// The workloads that compare no subjects.
import { relative, sep } from 'node:path';
import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { Participant } from '../kinds/cell.js';
import type { CheckResult, Mode } from '../results/check.js';
import type { RunResult } from '../results/run.js';
import { withoutUndefined } from '../results/without-undefined.js';
import type { Workload } from '../scenario/resolve.js';
import type { CellBasis } from './cells.js';

/** How the front door lets a scenario hold a check, which is another driver's work. */
export type Check = (options: {
  subjects: string[];
  subjectOptions: Record<string, unknown>;
  mode: Mode;
  time: number;
  seed: number;
  signal: AbortSignal | undefined;
}) => Promise<CheckResult>;

export interface Task {
  title: string;
  participants: Participant[];
  expectedMs: number;
  /** Adds what it finds to `result`. `onStep` takes what comes next, and the part that is done. */
  run(result: RunResult, onStep: (label: string, done: number) => void, check: Check): Promise<void>;
}

export async function primitivesTask({ name, settings }: Workload, basis: CellBasis): Promise<Task> {
  const { measurePrimitive, PRIMITIVE_NAMES } = await import('./primitives/index.js');
  const { duration: durationMs = 200, only = PRIMITIVE_NAMES } = settings;
  const { scenario, signal, hangMs } = basis;
  const names = [...new Set(only)];
  const unknown = names.find((each) => !PRIMITIVE_NAMES.includes(each));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, PRIMITIVE_NAMES) || ` The primitives are ${PRIMITIVE_NAMES.join(', ')}.`;
    throw new InputError(`${scenario}: unknown primitive "${unknown}".${hint}`);
  }
  return {
    title: name,
    participants: [],
    expectedMs: names.length * durationMs,
    async run({ results }, onStep) {
      for (const [at, primitive] of names.entries()) {
        onStep(primitive, at / names.length);
        const row = await measurePrimitive(primitive, { durationMs, signal, hangMs });
        results.push({ scenario, workload: name, ...row });
      }
    },
  };
}

export function checkTask({ name, settings }: Workload, basis: CellBasis): Task {
  const { modes = ['stress', 'explore'] as const, duration: time = 1000 } = settings;
  const { participants, seed, signal } = basis;
  const steps = participants.flatMap((participant) => modes.map((mode) => ({ participant, mode })));
  return {
    title: name,
    participants,
    expectedMs: steps.length * time,
    async run(result, onStep, check) {
      for (const [at, { participant, mode }] of steps.entries()) {
        const { label, ref, options: subjectOptions } = participant;
        onStep(label, at / steps.length);
        // `check` looks for a path from the current folder, and a scenario from its own.
        const subject = ref.builtin ? ref.written : `.${sep}${relative('.', ref.path)}`;
        const { checks } = await check({ subjects: [subject], subjectOptions, mode, time, seed, signal });
        signal?.throwIfAborted();
        for (const { verdict, schedules, operations, replay } of checks) {
          result.checks ??= [];
          result.checks.push(
            withoutUndefined({ subject: label, mode, verdict, schedules, operations, seed, replay }),
          );
        }
      }
    },
  };
}
