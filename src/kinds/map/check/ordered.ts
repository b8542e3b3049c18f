// Maps whose adapters say that they are `ordered`: their bounds and pops go through the ordered-map model.

import { orderedMapModel } from '../../../linearize/models/ordered-map.js';
import type { MapKey } from '../../../subjects/contract/index.js';
import type { Checker } from '../../checker.js';
import type { Performed } from '../../finding.js';
import { bounds, collect, MAP_OPERATIONS, type MapOperation, within } from './operations.js';
import { mapChecker } from './plain.js';
import { flawInScan } from './weak-promises.js';

/** The operations that pick an entry by its place in the order, and the same pick without the removal. */
const PICKS: Record<string, string> = {
  first: 'first',
  last: 'last',
  lowerBound: 'lowerBound',
  upperBound: 'upperBound',
  popFirst: 'first',
  popLast: 'last',
};

function entryOf({ result }: Performed): [key: unknown, value: unknown] | undefined {
  return Array.isArray(result) && result.length === 2 ? [result[0], result[1]] : undefined;
}

const peek: MapOperation = { args: () => [], shows: entryOf };
const bound: MapOperation = { args: (draw) => [draw.key()], shows: entryOf };
const pop: MapOperation = {
  args: () => [],
  writes: true,
  shows(call) {
    const entry = entryOf(call);
    return entry && [entry[0], undefined];
  },
};

/** A scan whose keys only rise, or only fall, so that none comes twice. */
function strictScan(rising: boolean): MapOperation['weak'] {
  const precedes = (key: unknown, previous: unknown): boolean =>
    rising ? (key as MapKey) <= (previous as MapKey) : (key as MapKey) >= (previous as MapKey);
  return (call, timeline) => flawInScan(call, timeline, { covers: within(call.args), precedes });
}

/** For `ordered: 'atomic'`. */
export const orderedChecker: Checker = mapChecker({
  model: orderedMapModel(),
  // A tree of a few keys has one node: only a crowd gives the race something to split or merge.
  crowds: [0, 0, 3, 4, 5, 6, 9],
  operations: {
    first: peek,
    last: peek,
    lowerBound: bound,
    upperBound: bound,
    popFirst: pop,
    popLast: pop,
    range: { ...MAP_OPERATIONS.range, weak: strictScan(true) },
    reverseRange: {
      args: bounds,
      perform: (map, [from, to]) => collect(map.reverseRange(from, to)),
      weak: strictScan(false),
    },
  },
});

/** A bound or a pop as two atomic calls, each somewhere within it: one picks the key, and one takes its value. */
function inTwoSteps(call: Performed): Performed[] {
  const picks = PICKS[call.op];
  const entry = picks && entryOf(call);
  if (!entry) return [call];
  const [key, value] = entry;
  return [
    { ...call, op: picks, result: [key] },
    { ...call, op: picks === call.op ? 'get' : 'remove', args: [key], result: value },
  ];
}

/** For `ordered: 'two-step'`. */
export const twoStepChecker: Checker = {
  ...orderedChecker,
  judge: (history, program, subject) => orderedChecker.judge(history.flatMap(inTwoSteps), program, subject),
  portable: (history) => orderedChecker.portable?.(history.flatMap(inTwoSteps)) ?? { operations: [] },
};

export const anyMapChecker: Checker = {
  ...mapChecker(),
  variants: { 'ordered-atomic': orderedChecker, 'ordered-two-step': twoStepChecker },
  variantFor: ({ ordered }) => ordered && `ordered-${ordered}`,
};
