import type { CellMaker } from '../cell.js';
import { loopCells } from '../shared/loop-cells.js';
import { criticalSectionNsOf } from '../shared/section-params.js';

export const semaphoreCells: CellMaker = (workload, _participants, seed) =>
  loopCells(workload, {
    worker: new URL('./worker.js', import.meta.url),
    seed,
    paramsFor: (threads) => ({
      permits: workload.settings.permits ?? Math.max(1, threads >> 1),
      criticalSectionNs: criticalSectionNsOf(workload),
    }),
  });
