// A fixed piece of work, whose time tells how fast the machine is just now.
//
// It sorts typed arrays. That is native code, so its speed depends neither on what the engine has compiled
// so far nor on coverage, and it suffers from a busy neighbour on the core as a subject would.
import { Random } from '../base/random.js';
import { scheduledNs } from './scheduler.js';

export interface ReferenceSample {
  /** The time of the loop, less interruptions. */
  loopNs: number;
  /** Of the time since the last sample in which the thread was ready to run, the part in which it ran. */
  processorShare: number;
}

const SLICES = 31;
const SLICE_LENGTH = 1024;

let unsorted: Int32Array | undefined;
let counted = { running: 0, waiting: 0 };

function scheduledShare(): number | undefined {
  const now = scheduledNs();
  if (!now) return undefined;
  const [ran, waited] = [now.running - counted.running, now.waiting - counted.waiting];
  counted = now;
  return ran > 0 ? ran / (ran + waited) : undefined;
}

/** Takes about 2 ms. */
export function timeReferenceLoop(): ReferenceSample {
  const random = new Random(1);
  unsorted ??= Int32Array.from({ length: SLICES * SLICE_LENGTH }, () => random.uint32());
  const numbers = unsorted.slice();
  const start = performance.now();
  let end = start;
  const times = Float64Array.from({ length: SLICES }, (_, slice) => {
    const before = end;
    numbers.subarray(slice * SLICE_LENGTH, (slice + 1) * SLICE_LENGTH).sort();
    end = performance.now();
    return end - before;
  });
  // An interruption lengthens a few slices, and leaves the middle one as it was.
  const loopMs = SLICES * times.sort()[SLICES >> 1] || end - start;
  const share = scheduledShare() ?? (loopMs < end - start ? loopMs / (end - start) : 1);
  return { loopNs: Math.round(loopMs * 1e6), processorShare: Number(share.toFixed(3)) };
}
