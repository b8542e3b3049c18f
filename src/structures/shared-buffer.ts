import { StructureError } from './errors.js';

/** Throws where the platform withholds shared memory, and says how to get it. */
export function assertSharedMemory(): void {
  if (typeof SharedArrayBuffer === 'function') return;
  throw new StructureError(
    'shared memory needs a cross-origin isolated page. Serve it over HTTPS or from localhost, with the headers ' +
      '`Cross-Origin-Opener-Policy: same-origin` and `Cross-Origin-Embedder-Policy: require-corp`.',
  );
}

export function createSharedBuffer(bytes: number): SharedArrayBuffer {
  assertSharedMemory();
  return new SharedArrayBuffer(bytes);
}
