import { hasResult, type Operation, UNCHECKED } from '../operation.js';
import { identityOf, sameValue, showValue } from '../values.js';
import { initialEntries } from './initial.js';
import { type Model, REFUSED } from './model.js';

type Access = readonly [kind: string, key: unknown, value?: unknown];

const isRead = ([kind]: Access): boolean => kind === 'read' || kind === 'r';
const isWrite = ([kind]: Access): boolean => kind === 'write' || kind === 'w';
const isAccess = (access: unknown): access is Access =>
  Array.isArray(access) && access.length >= 2 && (isRead(access as never) || isWrite(access as never));

/** A transaction's result is its accesses, with what each read saw. */
function accessesOf(operation: Operation): readonly Access[] {
  const { op, args, result } = operation;
  if (op === 'txn') return (hasResult(operation) ? result : args[0]) as Access[];
  return [[op, args[0], op === 'read' ? result : args[1]]];
}

function transactionFault(operation: Operation): string | undefined {
  const [asked, done] = [operation.args[0], accessesOf(operation)];
  for (const accesses of [asked, done]) {
    if (Array.isArray(accesses) && accesses.every(isAccess)) continue;
    return `a txn is a list such as [[:read :x nil] [:write :y 1]], not ${showValue(accesses)}`;
  }
  const outline = (accesses: readonly Access[]): unknown[] =>
    accesses.map((access) => (isRead(access) ? [access[1]] : [access[1], access[2]]));
  if (sameValue(outline(asked as Access[]), outline(done))) return undefined;
  return `the txn ${showValue(asked)} completes as another, ${showValue(done)}`;
}

const signatures = {
  txn: { parameters: ['accesses'], answers: true, fault: transactionFault },
  read: { parameters: ['key'] },
  write: { parameters: ['key', 'value'] },
};

/** Registers that one transaction ties together, directly or through others. */
interface Group {
  keys: unknown[];
}

interface Registers {
  group: Group;
  values: readonly unknown[];
}

type Places = Map<unknown, { group: Group; index: number }>;

function groupKeys(operations: readonly Operation[]): Places {
  const places: Places = new Map();
  const groupOf = (key: unknown): Group => {
    const place = places.get(identityOf(key)) ?? { group: { keys: [key] }, index: 0 };
    places.set(identityOf(key), place);
    return place.group;
  };
  for (const operation of operations) {
    const accesses = accessesOf(operation);
    for (const [, key] of accesses) {
      const [small, large] = [groupOf(accesses[0][1]), groupOf(key)].sort(
        (a, b) => a.keys.length - b.keys.length,
      );
      if (small === large) continue;
      for (const moved of small.keys)
        places.set(identityOf(moved), { group: large, index: large.keys.push(moved) - 1 });
    }
  }
  return places;
}

/** Named registers, which start as nil, read and written by atomic transactions. */
export function multiRegisterModel(initial?: unknown): Model {
  const initialOf = initialEntries('multi-register', initial);
  const over = (places: Places): Model<Registers> => {
    const [first] = places.values();
    const only = first?.group.keys.length === places.size ? first.group : undefined;
    const indexOf = (key: unknown): number => places.get(identityOf(key))?.index as number;
    /** Runs the accesses. `see` gets each read with the value there, and may stop the run. */
    const run = (
      state: Registers,
      accesses: readonly Access[],
      see: (read: Access, value: unknown) => boolean,
    ) => {
      let { values } = state;
      for (const access of accesses) {
        if (isWrite(access)) values = values.with(indexOf(access[1]), access[2]);
        else if (!see(access, values[indexOf(access[1])])) return REFUSED;
      }
      return values === state.values ? state : { group: state.group, values };
    };
    return {
      name: 'multi-register',
      signatures,
      adapt: (operations) => over(groupKeys(operations)),
      // A group goes by its first key.
      keyOf: only
        ? undefined
        : (operation) => places.get(identityOf(accessesOf(operation)[0]?.[1]))?.group.keys[0],
      init(key) {
        const group = only ?? places.get(identityOf(key))?.group ?? { keys: [] };
        return { group, values: group.keys.map(initialOf) };
      },
      step: (state, operation) =>
        run(
          state,
          accessesOf(operation),
          (read, value) => !hasResult(operation) || sameValue(read[2], value),
        ),
      results(state, operation) {
        const accesses = accessesOf(operation);
        const seen = new Map<Access, unknown>();
        run(state, accesses, (read, value) => Boolean(seen.set(read, value)));
        if (operation.op !== 'txn') return [operation.op === 'read' ? seen.get(accesses[0]) : UNCHECKED];
        return [
          accesses.map((access) => (isRead(access) ? [access[0], access[1], seen.get(access)] : access)),
        ];
      },
      readOnly: (operation) => accessesOf(operation).every(isRead),
      fingerprint: ({ values }) => identityOf(values),
      describe: ({ group, values }) =>
        showValue(new Map(group.keys.map((key, index) => [key, values[index]]))),
    };
  };
  return over(new Map());
}
