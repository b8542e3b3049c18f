// When the system has no more memory to give.
import { readFileSync } from 'node:fs';

// V8's, JavaScriptCore's, WebAssembly's and the library's words for it.
const REFUSAL =
  /Array buffer allocation failed|Out of memory|could not allocate memory|Unable to grow instance memory|the system refused to let a heap/i;

/** Whether the system refused memory. A structure that has filled its own is another matter. */
export function isOutOfMemory(thrown: unknown): thrown is Error {
  if (!(thrown instanceof Error)) return false;
  if ((thrown as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY') return true;
  return ['RangeError', 'OutOfMemoryError'].includes(thrown.name) && REFUSAL.test(thrown.message);
}

/** Whether mapped memory counts in full, touched or not: on Windows, and under `ulimit -d` or strict overcommit. */
export function chargesMappedMemory(): boolean {
  if (process.platform !== 'linux') return process.platform === 'win32';
  try {
    const limited = /^Max (data size|address space) +\d/m.test(readFileSync('/proc/self/limits', 'utf8'));
    return limited || readFileSync('/proc/sys/vm/overcommit_memory', 'utf8').startsWith('2');
  } catch {
    return true;
  }
}
