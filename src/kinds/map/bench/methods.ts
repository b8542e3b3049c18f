// Which of a subject's methods carry out each operation of a mix.
import type { KeySpace } from '../../../scenario/key-space.js';
import type { MapWorkload } from '../../../scenario/workload.js';
import type { MapOperations } from '../../../subjects/contract/index.js';

export type ChangeMethod = 'replace' | 'update' | 'compareAndSet' | 'write';

export interface MethodChoice {
  write: 'insert' | 'set';
  erase: 'remove' | 'delete';
  /** `write` is a plain insert or set, which will do where no key is ever absent. */
  update: ChangeMethod | undefined;
  rmw: ChangeMethod | undefined;
}

export function chooseMethods(operations: MapOperations, space: KeySpace): MethodChoice {
  const offered = (name: keyof MapOperations) => typeof operations[name] === 'function';
  const allPresent = space.stable >= space.keys;
  const first = (...names: ChangeMethod[]) =>
    names.find((name) => (name === 'write' ? allPresent : offered(name)));
  return {
    write: offered('insert') ? 'insert' : 'set',
    erase: offered('remove') ? 'remove' : 'delete',
    update: first('replace', 'update', 'write', 'compareAndSet'),
    rmw: first('update', 'compareAndSet', 'write'),
  };
}

export function canRemove(operations: MapOperations): boolean {
  return typeof operations.remove === 'function' || typeof operations.delete === 'function';
}

/** Why the subject cannot run the workload, if it cannot. */
export function missingMethod(
  operations: MapOperations,
  methods: MethodChoice,
  { mix, stalledReader }: MapWorkload,
  batch: number | undefined,
): string | undefined {
  if (mix.remove > 0 && !canRemove(operations)) {
    return 'it has no remove() or delete(). Give a mix without removes, such as --mix read=98,update=2';
  }
  if (mix.scan > 0 && !operations.range) return 'it has no range(), which scans need';
  if (mix.update > 0 && !methods.update) {
    return 'it has no update(), replace() or compareAndSet(), which updates need where a key may be absent';
  }
  if (mix.rmw > 0 && !methods.rmw) {
    return 'it has no update() or compareAndSet(), which read-modify-write needs where a key may be absent';
  }
  if (batch && !operations.batch) return 'it has no batch()';
  if (stalledReader && !operations.hold && !operations.batch) {
    return 'it has no hold() or batch(), which a stalled reader needs';
  }
  return undefined;
}
