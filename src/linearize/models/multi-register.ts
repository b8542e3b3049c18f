import { hasResult, type Operation, UNCHECKED } from '../operation.js';
import { canonical, identityOf, sameValue, showValue } from '../values.js';
import { initialEntries } from './initial.js';
import { listOf, startsList } from './list.js';
import { type Model, REFUSED } from './model.js';

/** An access as a file spells it. */
type Access = readonly [kind: string, key: unknown, value?: unknown];

const KINDS = new Map<unknown, 'read' | 'write' | 'append'>([
  ['read', 'read'],
  ['r', 'read'],
  ['write', 'write'],
  ['w', 'write'],
  ['append', 'append'],
]);

const kindOf = ([kind]: readonly unknown[]) =>
  KINDS.get(kind) ?? (typeof kind === 'string' ? KINDS.get(kind.toLowerCase().replace(/^:/, '')) : undefined);
const isRead = (access: Access): boolean => kindOf(access) === 'read';
const isAccess = (access: unknown): access is Access =>
  Array.isArray(access) &&
  kindOf(access) !== undefined &&
  (access.length === 3 || (access.length === 2 && isRead(access as never)));

const isTransaction = (value: unknown): value is Access[] => Array.isArray(value) && value.every(isAccess);

export const hasAccesses = (value: unknown): boolean => isTransaction(value) && value.length > 0;

/** Whether a value is a list of accesses, alone or after a key. */
export const holdsTransaction = (value: unknown): boolean =>
  hasAccesses(value) || (Array.isArray(value) && value.length === 2 && hasAccesses(value[1]));

/** A transaction's result is its accesses, with what each read saw. */
function accessesOf(operation: Operation): readonly Access[] {
  const { op, args, result } = operation;
  if (op === 'txn') return (hasResult(operation) ? result : args[0]) as Access[];
  return [[op, args[0], op === 'read' ? result : args[1]]];
}

function transactionFault(operation: Operation): string | undefined {
  const [asked, done] = [operation.args[0], accessesOf(operation)];
  for (const accesses of [asked, done]) {
    if (isTransaction(accesses)) continue;
    return `a txn is a list such as [[:read :x nil] [:write :y 1] [:append :z 2]], not ${showValue(accesses)}`;
  }
  const outline = (accesses: readonly Access[]): unknown[] =>
    accesses.map((access) => (isRead(access) ? [access[1]] : [kindOf(access), access[1], access[2]]));
  // A write of nil may be one whose value was not yet known.
  const filled = (asked as Access[]).map(
    ([kind, key, value], index): Access => [kind, key, value ?? done[index]?.[2]],
  );
  if (sameValue(outline(filled), outline(done))) return undefined;
  return `the txn ${showValue(asked)} completes as another, ${showValue(done)}`;
}

const signatures = {
  txn: { parameters: ['accesses'], answers: true, okValue: 'fills', fault: transactionFault },
  read: { parameters: ['key'] },
  write: { parameters: ['key', 'value'], okValue: 'replaces' },
} as const;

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

/** The keys that are appended to, or are read as lists and never written. */
function listKeys(operations: readonly Operation[]): Set<unknown> {
  const keys = { read: new Set(), write: new Set(), append: new Set() };
  for (const operation of operations) {
    for (const access of accessesOf(operation)) {
      if (!isRead(access) || Array.isArray(access[2]))
        keys[kindOf(access) ?? 'read'].add(identityOf(access[1]));
    }
  }
  return new Set([...keys.append, ...[...keys.read].filter((key) => !keys.write.has(key))]);
}

/** Named registers, which start as nil, read, written and appended to by atomic transactions. */
export function multiRegisterModel(initial?: unknown): Model {
  const initialOf = initialEntries('multi-register', initial);
  /** `lists` are the keys that hold one, where nil is the same as `[]`. */
  const over = (places: Places, lists: ReadonlySet<unknown>): Model<Registers> => {
    const [first] = places.values();
    const only = first?.group.keys.length === places.size ? first.group : undefined;
    const indexOf = (key: unknown): number => places.get(identityOf(key))?.index as number;
    const reads = ([, key, seen]: Access, value: unknown): boolean =>
      lists.has(identityOf(key)) ? sameValue(seen ?? [], value ?? []) : sameValue(seen, value);
    // A list is named once, however many states share it.
    const names = new Map<unknown, number>();
    const named = new WeakMap<object, number>();
    const nameOf = (value: unknown): unknown => {
      if (!Array.isArray(value)) return canonical(value);
      if (!named.has(value)) {
        const text = canonical(value);
        if (!names.has(text)) names.set(text, names.size);
        named.set(value, names.get(text) as number);
      }
      return `[${named.get(value)}]`;
    };
    /** Runs the accesses. `see` gets each read with the value there, and may stop the run. */
    const run = (
      state: Registers,
      accesses: readonly Access[],
      see: (read: Access, value: unknown) => boolean,
    ) => {
      let { values } = state;
      for (const access of accesses) {
        const [kind, index] = [kindOf(access), indexOf(access[1])];
        if (kind === 'write') values = values.with(index, access[2]);
        else if (kind === 'append') values = values.with(index, [...listOf(values[index]), access[2]]);
        else if (!see(access, values[index])) return REFUSED;
      }
      return values === state.values ? state : { group: state.group, values };
    };
    return {
      name: 'multi-register',
      signatures,
      adapt: (operations) => over(groupKeys(operations), listKeys(operations)),
      // A group goes by its first key.
      keyOf: only
        ? undefined
        : (operation) => places.get(identityOf(accessesOf(operation)[0]?.[1]))?.group.keys[0],
      init(key) {
        const group = only ?? places.get(identityOf(key))?.group ?? { keys: [] };
        return { group, values: group.keys.map(initialOf) };
      },
      step: (state, operation) =>
        run(state, accessesOf(operation), (read, value) => !hasResult(operation) || reads(read, value)),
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
      fingerprint: ({ values }) => values.map(nameOf).join(),
      cells: {
        accessesOf: (operation) =>
          accessesOf(operation)
            .filter((access) => hasResult(operation) || !isRead(access))
            .map((access) => [kindOf(access) ?? 'read', access[1], access[2]]),
        valueIn: ({ values }, key) => values[indexOf(key)],
        leadsTo: lists.size > 0 ? startsList : sameValue,
      },
      describe: ({ group, values }) =>
        showValue(new Map(group.keys.map((key, index) => [key, values[index]]))),
    };
  };
  return over(new Map(), new Set());
}
