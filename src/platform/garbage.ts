import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { runtime } from './runtime.js';

let collect: (() => void) | undefined;

/**
 * Collects this thread's garbage now. The engine does not count shared memory towards its next
 * collection, so a thread that drops large shared buffers would otherwise keep them for ever.
 */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

/** Has garbage collected sooner during `work`. Left alone, the engine lets a heap grow to four times what is live. */
export function withLittleGarbage<Value>(work: () => Value): Value {
  if (runtime !== 'node') return work();
  setFlagsFromString('--heap-growing-percent=60');
  try {
    return work();
  } finally {
    setFlagsFromString('--heap-growing-percent=0');
  }
}
