// The workloads that compare no subjects. Each loads its code only when a scenario has one.
import { relative, sep } from 'node:path';
import { InputError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { CellBasis } from '../kinds/cell.js';
import type { RunResult } from '../results/run.js';
import type { CheckWorkload, PrimitivesWorkload } from '../scenario/workload.js';
import type { Entrant } from './participants.js';
import { withoutUndefined } from './rows.js';

export interface Errand {
  kind: 'errand';
  workload: string;
  entrants: Entrant[];
  /** Adds what it finds to `result`. `onStep` takes what comes next, and the part that is done. */
  run(result: RunResult, onStep: (label: string, done: number) => void): Promise<void>;
}

export async function primitivesErrand(workload: PrimitivesWorkload, basis: CellBasis): Promise<Errand> {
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
    entrants: [],
    async run({ results }, onStep) {
      for (const [at, primitive] of names.entries()) {
        onStep(primitive, at / names.length);
        const row = await measurePrimitive(primitive, { durationMs, signal, hangMs });
        results.push({ scenario, workload: name, ...row });
      }
    },
  };
}

export function checkErrand({ name, modes, timeMs: time }: CheckWorkload, basis: CellBasis): Errand {
  const { entrants, seed, signal } = basis;
  const steps = entrants.flatMap((entrant) => modes.map((mode) => ({ entrant, mode })));
  return {
    kind: 'errand',
    workload: name,
    entrants,
    async run(result, onStep) {
      const { check } = await import('../check/check.js');
      for (const [at, { entrant, mode }] of steps.entries()) {
        const { label, ref } = entrant;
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
