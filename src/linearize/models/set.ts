import { hasResult, type Operation } from '../operation.js';
import { identityOf, showValue } from '../values.js';
import { initialItems } from './initial.js';
import { type Model, REFUSED } from './model.js';
import { fromRules, isBoolean, isFalse, type Rule } from './rules.js';
import { setDecider } from './set-decider.js';

const ELEMENT = ['element'];
const has: Rule<boolean> = {
  parameters: ELEMENT,
  okMeans: true,
  asks: true,
  returns: (present) => present,
  fault: (call) =>
    !hasResult(call) || isBoolean(call.result)
      ? undefined
      : `${call.op} returns true or false, not ${showValue(call.result)}`,
};
const remove: Rule<boolean> = {
  parameters: ELEMENT,
  okValue: 'fills',
  returns: has.returns,
  checks: isBoolean,
  next: () => false,
  idle: isFalse,
};

// The state is whether one element is present.
const ONE_ELEMENT = fromRules<boolean>({
  add: {
    parameters: ELEMENT,
    okValue: 'fills',
    returns: (present) => !present,
    checks: isBoolean,
    next: () => true,
    idle: isFalse,
  },
  remove,
  delete: remove,
  has,
  contains: has,
});

const signatures = {
  ...ONE_ELEMENT.signatures,
  read: {
    parameters: [],
    fault: (read: Operation) =>
      !hasResult(read) || read.result == null || Array.isArray(read.result) || read.result instanceof Set
        ? undefined
        : `a read of a set returns its elements, not ${showValue(read.result)}`,
  },
};

/** `add` and `remove` return whether they changed the set; a result that is not a boolean is unchecked. */
export function setModel(initial?: unknown): Model {
  const items = initialItems('set', initial);
  const members = new Set(items.map(identityOf));
  const byElement: Model<boolean> = {
    name: 'set',
    ...ONE_ELEMENT,
    signatures,
    init: (element) => members.has(identityOf(element)),
    keyOf: ({ args }) => args[0],
    describe: (present) => (present ? 'present' : 'absent'),
    adapt: (operations) => (operations.some(({ op }) => op === 'read') ? wholeSet(items) : byElement),
  };
  return byElement;
}

/** A `read` sees every element at once, so the history cannot be split. The state has a bit for each element. */
function wholeSet(items: unknown[]): Model<bigint> {
  const elements: unknown[] = [];
  const positions = new Map<unknown, number>();
  const positionOf = (element: unknown): number => {
    const identity = identityOf(element);
    if (!positions.has(identity)) positions.set(identity, elements.push(element) - 1);
    return positions.get(identity) as number;
  };
  const bitOf = (element: unknown): bigint => 1n << BigInt(positionOf(element));
  // Setting the bits one by one would copy the number each time.
  const bitsOf = (all: Iterable<unknown>): bigint => {
    const present = Array.from(all, positionOf);
    const bytes = Buffer.alloc((elements.length >> 3) + 1);
    for (const position of present) bytes[position >> 3] |= 1 << (position & 7);
    return BigInt(`0x${bytes.reverse().toString('hex')}`);
  };
  const contents = (bits: bigint): Set<unknown> => {
    const digits = bits.toString(2);
    return new Set(elements.filter((_, position) => digits[digits.length - 1 - position] === '1'));
  };
  const seen = new Map<Operation, bigint>();
  return {
    name: 'set',
    init: () => bitsOf(items),
    step(bits, operation) {
      if (operation.op === 'read') {
        if (!hasResult(operation)) return bits;
        if (!seen.has(operation)) seen.set(operation, bitsOf((operation.result ?? []) as unknown[]));
        return seen.get(operation) === bits ? bits : REFUSED;
      }
      const bit = bitOf(operation.args[0]);
      const present = ONE_ELEMENT.step((bits & bit) !== 0n, operation);
      if (present === REFUSED) return REFUSED;
      return present ? bits | bit : bits & ~bit;
    },
    results: (bits, operation) =>
      operation.op === 'read'
        ? [contents(bits)]
        : ONE_ELEMENT.results((bits & bitOf(operation.args[0])) !== 0n, operation),
    readOnly: (operation) => operation.op === 'read' || ONE_ELEMENT.readOnly(operation),
    decider: (operations, budget) => setDecider(ONE_ELEMENT, items, operations, budget),
    // A Map hashes a bigint by its lowest word alone.
    fingerprint: (bits) => bits.toString(32),
    describe: (bits) => showValue(contents(bits)),
  };
}
