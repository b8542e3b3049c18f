// Ways to touch shared memory that interception cannot see. A subject that uses one is not explored,
// and one with threads of its own cannot have its memory rolled back.
import workerThreads from 'node:worker_threads';
import { replace } from './natives.js';

const WASM = 'it runs WebAssembly on shared memory, whose accesses cannot be seen';
const OWN_THREADS = 'it starts threads of its own, which cannot be scheduled';

/** What the subject has done that hides accesses from the explorer, if anything. */
export let blindSpot: string | undefined;

export let startsThreads = false;

interface Instance {
  exports: object;
}

const wasm = Reflect.get(globalThis, 'WebAssembly');

function noteInstance<Made extends Instance>(instance: Made, imports: Record<string, object> = {}): Made {
  const members = [instance.exports, ...Object.values(imports)].flatMap((part) => Object.values(part ?? {}));
  if (members.some((member) => member instanceof wasm.Memory && member.buffer instanceof SharedArrayBuffer)) {
    blindSpot ??= WASM;
  }
  return instance;
}

/** `loaded` tells whether the subject's module has loaded: a compiler may start threads until then. */
export function watchForBlindSpots(loaded: () => boolean): void {
  wasm.Instance = new Proxy(wasm.Instance, {
    construct: (Native, args) => noteInstance(Reflect.construct(Native, args) as Instance, args[1]),
  });
  replace(wasm, 'instantiate', (native) => async (source, imports) => {
    const made = await native(source, imports);
    noteInstance(made.instance ?? made, imports);
    return made;
  });
  const Worker = new Proxy(workerThreads.Worker, {
    construct(Native, args, subclass) {
      startsThreads ||= loaded();
      if (startsThreads) blindSpot ??= OWN_THREADS;
      return Reflect.construct(Native, args, subclass);
    },
  });
  Reflect.set(workerThreads, 'Worker', Worker);
}
