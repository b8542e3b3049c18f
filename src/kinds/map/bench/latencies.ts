// One thread's latencies, sorted by following its stream.
import { OPCODE_BITS, OPERATION_OF } from '../../../scenario/stream.js';
import type { Mix } from '../../../scenario/workload.js';
import { SortedLatencies } from '../../latencies.js';

export { histogramFrom, type ThreadLatencies } from '../../latencies.js';

const OPCODE_MASK = (1 << OPCODE_BITS) - 1;

export class OperationLatencies extends SortedLatencies {
  /** Where in the stream the next latency belongs. */
  position = 0;

  constructor(stream: Int32Array, mix: Mix) {
    super({
      names: OPERATION_OF.map((name) => (mix[name] > 0 ? name : undefined)),
      next: () => {
        const opcode = stream[this.position] & OPCODE_MASK;
        if (++this.position === stream.length) this.position = 0;
        return opcode;
      },
    });
  }
}
