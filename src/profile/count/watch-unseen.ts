// Notices, in a worker, when the subject does something that the counts do not see.
import { BroadcastChannel, MessagePort, parentPort } from 'node:worker_threads';
import { blindSpot, REASONS, startsThreads, watchForBlindSpots } from '../../instrument/blind-spots.js';
import { type Builtin, replace } from '../../instrument/natives.js';
import { scriptKey } from '../script.js';
import { calledBySubject } from './call-site.js';
import type { Unseen } from './unseen.js';

const BLIND_SPOTS = new Map<string, Unseen>([
  [REASONS.wasm, 'WebAssembly on shared memory'],
  [REASONS.threads, 'threads of its own'],
  [REASONS.addon, 'native code'],
]);

interface Moments {
  /** Whether the subject's module has loaded. */
  loaded(): boolean;
  /** Whether a counted round is under way. Messages that only set a structure up do no harm. */
  counting(): boolean;
}

/** Returns a function to call after each request, which reports what the interception has noticed meanwhile. */
export function watchUnseen(report: (what: Unseen) => void, { loaded, counting }: Moments): () => void {
  watchForBlindSpots(loaded);
  const wasm = Reflect.get(globalThis, 'WebAssembly');
  const construct = (Native: Builtin, parameters: unknown[]): object => {
    if (calledBySubject(construct)) report('WebAssembly');
    return Reflect.construct(Native, parameters);
  };
  wasm.Instance = new Proxy(wasm.Instance, { construct });
  for (const name of ['instantiate', 'instantiateStreaming']) {
    replace(
      wasm,
      name,
      (native) =>
        function instantiate(...parameters) {
          if (calledBySubject(instantiate)) report('WebAssembly');
          return native(...parameters);
        },
    );
  }
  replace(process, 'dlopen', (native) => (module, file, ...rest) => {
    if (scriptKey(file) !== undefined) report('native code');
    return native(module, file, ...rest);
  });
  for (const { prototype } of [MessagePort, BroadcastChannel]) {
    replace(
      prototype,
      'postMessage',
      (native) =>
        function (...parameters) {
          if (counting() && this !== parentPort) report('messages');
          return native.apply(this, parameters);
        },
    );
  }
  return () => {
    if (blindSpot) report(BLIND_SPOTS.get(blindSpot) ?? 'views of shared memory that cannot be watched');
    if (startsThreads) report('threads of its own');
  };
}
