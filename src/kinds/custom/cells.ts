import { listOf } from '../../base/words.js';
import { distinct } from '../../results/results.js';
import type { CellMaker } from '../cell.js';
import { loopCells } from '../shared/loop-cells.js';
import { sharesByName } from '../shared/named-mix.js';
import { WHY_NOT_WAITING } from './model.js';

/** Room for every thread to be well ahead with the operations that add. */
const DEFAULT_CAPACITY = 4096;

export const customCells: CellMaker = (workload, participants, seed) => {
  const mix = sharesByName(workload, distinct(participants.flatMap(({ info }) => info.operations ?? [])));
  const { capacity = DEFAULT_CAPACITY } = workload.settings;
  const warnings = participants.flatMap(({ label, info: { waiting = [] } }) =>
    mix || waiting.length === 0
      ? []
      : [`${label}: the mix leaves out ${listOf(waiting.map((name) => `${name}()`))}. ${WHY_NOT_WAITING}.`],
  );
  const worker = new URL('./worker.js', import.meta.url);
  const cells = loopCells(workload, {
    worker,
    seed,
    paramsFor: () => ({ capacity, mix }),
    unvalidated: true,
  });
  return cells.map((cell) => ({ ...cell, warnings }));
};
