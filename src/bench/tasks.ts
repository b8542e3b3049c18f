// The workloads that compare no subjects. Each loads its code only when a scenario has one.
import { relative, sep } from 'node:path';
import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { CellBasis } from '../kinds/cell.js';
import type { RunResult } from '../results/run.js';
import type { CheckWorkload, PrimitivesWorkload } from '../scenario/workload.js';
import type { Participant } from './participants.js';
import { withoutUndefined } from './rows.js';

export interface Task {
  kind: 'errand';
  workload: string;
  participants: Participant[];
  /** Adds what it finds to `result`. `onStep` takes what comes next, and the part that is done. */
  run(result: RunResult, onStep: (label: string, done: number) => void): Promise<void>;
}

export async function primitivesTask(workload: PrimitivesWorkload, basis: CellBasis): Promise<Task> {
  const { measurePrimitive, PRIMITIVE_NAMES } = await import('./primitives/index.js');
  const { name, durationMs } = workload;
  const { scenario, signal, hangMs } = basis;
  const names = [...new Set(workload.only ?? PRIMITIVE_NAMES)];
  const unknown = names.find((each) => !PRIMITIVE_NAMES.includes(each));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, PRIMITIVE_NAMES) || ` The primitives are ${PRIMITIVE_NAMES.join(', ')}.`;
    throw new InputError(`${scenario}: unknown primitive "${unknown}".${hint}`);
  }
  return {
    kind: 'errand',
    workload: name,
    participants: [],
    async run({ results }, onStep) {
      for (const [at, primitive] of names.entries()) {
        onStep(primitive, at / names.length);
        const row = await measurePrimitive(primitive, { durationMs, signal, hangMs });
        results.push({ scenario, workload: name, ...row });
      }
    },
  };
}

export function checkTask({ name, modes, timeMs: time }: CheckWorkload, basis: CellBasis): Task {
  const { participants, seed, signal } = basis;
  const steps = participants.flatMap((participant) => modes.map((mode) => ({ participant, mode })));
  return {
    kind: 'errand',
    workload: name,
    participants,
    async run(result, onStep) {
      const { check } = await import('../check/check.js');
      for (const [at, { participant, mode }] of steps.entries()) {
        const { label, ref } = participant;
        onStep(label, at / steps.length);
        // `check` looks for a path from the current folder, and a scenario from its own.
        const subject = ref.builtin ? ref.written : `.${sep}${relative('.', ref.path)}`;
        const { checks } = await check({ subject, mode, time, seed, signal });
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
