import type { CellMaker } from '../cell.js';
import { loopCells } from '../shared/loop-cells.js';
import { criticalSectionNsOf } from '../shared/section-params.js';

export const barrierCells: CellMaker = (workload, _participants, seed) =>
  loopCells(workload, {
    worker: new URL('./worker.js', import.meta.url),
    seed,
    paramsFor: () => ({ criticalSectionNs: criticalSectionNsOf(workload) }),
    inStep: true,
  });
