// Ways to touch shared memory that interception cannot see. A subject that uses one is not explored,
// and one with threads of its own cannot have its memory rolled back.
import vm from 'node:vm';
import workerThreads from 'node:worker_threads';
import type { Builtin } from './natives.js';
import { replace } from './natives.js';

export const REASONS = {
  wasm: 'it runs WebAssembly on shared memory, whose accesses cannot be seen',
  threads: 'it starts threads of its own, which cannot be scheduled',
  addon: 'it passes shared memory to native code, whose accesses cannot be seen',
  realm: 'it runs code in another realm, whose accesses cannot be seen',
  escaped: 'it has a view of shared memory that did not come through create(), whose accesses cannot be seen',
  messages: 'it waits for messages, which cannot be scheduled',
};
export const BLIND_SPOTS: readonly string[] = Object.values(REASONS);

/** What the subject has done on this thread that hides accesses from the explorer, if anything. */
export let blindSpot: string | undefined;

export function noteBlindSpot(reason: keyof typeof REASONS): void {
  blindSpot ??= REASONS[reason];
}

/** Whether a message could settle a promise of this thread's. */
export let opensChannels = false;

export let startsThreads = false;

interface Instance {
  exports: object;
}

const wasm = Reflect.get(globalThis, 'WebAssembly');

function noteInstance<Made extends Instance>(instance: Made, imports: Record<string, object> = {}): Made {
  const members = [instance.exports, ...Object.values(imports)].flatMap((part) => Object.values(part ?? {}));
  if (members.some((member) => member instanceof wasm.Memory && member.buffer instanceof SharedArrayBuffer)) {
    noteBlindSpot('wasm');
  }
  return instance;
}

function noteArguments(args: unknown[]): unknown[] {
  if (args.some((argument) => (Object(argument).buffer ?? argument) instanceof SharedArrayBuffer))
    noteBlindSpot('addon');
  return args;
}

const WATCH_ARGUMENTS: ProxyHandler<Builtin> = {
  apply: (native, self, args) => Reflect.apply(native, self, noteArguments(args)),
  construct: (native, args, subclass) => Reflect.construct(native, noteArguments(args), subclass),
};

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
      if (startsThreads) noteBlindSpot('threads');
      return Reflect.construct(Native, args, subclass);
    },
  });
  Reflect.set(workerThreads, 'Worker', Worker);
  const Channel = new Proxy(workerThreads.BroadcastChannel, {
    construct(Native, args, subclass) {
      opensChannels = true;
      return Reflect.construct(Native, args, subclass);
    },
  });
  for (const owner of [workerThreads, globalThis]) Reflect.set(owner, 'BroadcastChannel', Channel);
  for (const [owner, name] of [
    [vm, 'createContext'],
    [vm, 'runInNewContext'],
    [vm.Script.prototype, 'runInNewContext'],
  ] as const) {
    replace(
      owner,
      name,
      (native) =>
        function (...args) {
          const before = blindSpot;
          noteBlindSpot('realm');
          const result = native.apply(this, args);
          // This only fetches the garbage collector, as a long check does itself.
          if (args.length === 1 && args[0] === 'gc') blindSpot = before;
          return result;
        },
    );
  }
  replace(process, 'dlopen', (native) => (addon, ...rest) => {
    native(addon, ...rest);
    for (const [name, member] of Object.entries(addon.exports)) {
      if (typeof member === 'function')
        Reflect.set(addon.exports, name, new Proxy(member as Builtin, WATCH_ARGUMENTS));
    }
  });
}
