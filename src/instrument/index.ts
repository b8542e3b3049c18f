// Makes every access to shared memory in this thread visible, in code that knows nothing of it.
//
//   intercept();                        before the subject's module is loaded
//   observe({ access() { ... } });      while its operations run
//
// Only views made after `intercept` are seen. Those that arrive by structured clone need `withProxies`.
import { syncBuiltinESMExports } from 'node:module';
import { interceptAtomics } from './atomics.js';
import { interceptNodeApis } from './node-apis.js';
import { interceptTimers } from './timers.js';
import { interceptTypedArrays } from './typed-arrays.js';

export { buffersIn, withProxies } from './clone.js';
export { atomics } from './natives.js';
export { Access, type Observer, observe, type Peek, type WaitResult } from './observer.js';
export { type Memory, memoryOf, type SharedView, UNLISTED } from './view.js';

/** Replaces this thread's built-ins, for good. Call it once, and only in a worker. */
export function intercept(): void {
  interceptAtomics();
  interceptTypedArrays();
  interceptNodeApis();
  interceptTimers();
  syncBuiltinESMExports();
}
