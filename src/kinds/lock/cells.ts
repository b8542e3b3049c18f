import { withReads } from '../../scenario/read-share.js';
import { WorkerFault } from '../../workers/fault.js';
import type { CellMaker } from '../cell.js';
import { loopCells } from '../shared/loop-cells.js';
import { sharesByName } from '../shared/named-mix.js';
import { criticalSectionNsOf } from '../shared/section-params.js';
import { DATA } from './holders.js';

export const lockCells: CellMaker = (workload, _participants, seed) => {
  const mix = withReads(sharesByName(workload, ['read', 'write']) ?? { write: 1 }, workload);
  return loopCells(workload, {
    worker: new URL('./worker.js', import.meta.url),
    seed,
    paramsFor: () => ({ criticalSectionNs: criticalSectionNsOf(workload), mix }),
    audit(words, { write = 0 }) {
      const lost = (write - words[DATA]) >>> 0;
      if (lost === 0) return;
      const detail = `let writers in together: ${lost} of their ${write} plain increments were lost`;
      throw new WorkerFault('invalid', detail, { thread: 0 });
    },
  });
};
