// Turns an outcome into what the page draws. Time is the rank of each start and end, so that
// a long pause takes no more room than a short one.

import { isPending, type Operation } from '../../linearize/operation.js';
import type { Outcome, Part } from '../../linearize/outcome.js';
import type { Bar, Drawing } from './drawing.js';
import { statesAfter } from './replay.js';
import {
  brief,
  describeCulprit,
  LONGEST_CAUSE,
  shorten,
  showLines,
  showOperation,
  statesTitle,
} from './wording.js';

/** The most operations that a page draws for one history. */
const MOST_DRAWN = 50_000;

interface Placed {
  operation: Operation;
  part: number;
}

/** All operations by their start, or else those around the culprit. */
function select(outcome: Outcome, culprit: Operation | undefined, tooMany: boolean): Placed[] {
  const placed = outcome.parts
    .flatMap(({ operations, verdict }, part) =>
      tooMany && culprit && verdict !== 'not-linearizable'
        ? []
        : operations.map((operation) => ({ operation, part })),
    )
    .sort((a, b) => a.operation.start - b.operation.start);
  const centre = placed.findIndex(({ operation }) => operation === culprit);
  const from = Math.max(0, Math.min(centre - MOST_DRAWN / 2, placed.length - MOST_DRAWN));
  return placed.slice(from, from + MOST_DRAWN);
}

/** Each operation takes effect as early as the order lets it. Those that share an instant are spread across it. */
function markOrder(outcome: Outcome, part: Part, bars: Map<Operation, Bar>): void {
  const first = part.order.findIndex((operation) => bars.has(operation));
  if (first === -1) return;
  const last = part.order.findLastIndex((operation) => bars.has(operation));
  const states = statesAfter(outcome.model, part, first - 1, last + 1);
  let instant = 0;
  let sharing: Bar[] = [];
  const spread = (): void => {
    for (const [index, bar] of sharing.entries())
      bar.point = Number((instant + (index + 1) / (sharing.length + 1)).toFixed(3));
    sharing = [];
  };
  for (let step = first; step <= last; step++) {
    const bar = bars.get(part.order[step]);
    if (!bar) continue;
    if (bar.from > instant) {
      spread();
      instant = bar.from;
    }
    Object.assign(bar, {
      kind: 'ordered',
      step: step + 1,
      before: states[step - first],
      after: states[step - first + 1],
    });
    sharing.push(bar);
  }
  spread();
}

export function layOut(outcome: Outcome): Drawing {
  const explanation = outcome.verdict === 'not-linearizable' ? outcome.explanation : undefined;
  const total = outcome.parts.reduce((sum, { operations }) => sum + operations.length, 0);
  const placed = select(outcome, explanation?.culprit, total > MOST_DRAWN);
  const times = new Set(placed.flatMap(({ operation }) => [operation.start, operation.end]));
  const ranks = new Map([...times].sort((a, b) => a - b).map((time, rank) => [time, rank]));
  const processes = [...new Set(placed.map(({ operation }) => String(operation.process)))];
  processes.sort(new Intl.Collator('en', { numeric: true }).compare);
  const lanes = new Map(processes.map((process, lane) => [process, lane]));
  const keys = new Map([...new Set(placed.map(({ part }) => part))].map((part, key) => [part, key]));

  const bars = new Map<Operation, Bar>();
  for (const { operation, part } of placed) {
    bars.set(operation, {
      lane: lanes.get(String(operation.process)) as number,
      key: keys.get(part) as number,
      from: ranks.get(operation.start) as number,
      to: (ranks.get(operation.end) as number) + 1,
      label: (operation.key === undefined ? '' : `${brief(operation.key)}: `) + showOperation(operation),
      lines: showLines(operation),
      kind: operation === explanation?.culprit ? 'culprit' : 'unordered',
      ...(isPending(operation) && { pending: true }),
    });
  }
  for (const part of keys.keys()) markOrder(outcome, outcome.parts[part], bars);
  return {
    lanes: processes.map((process) => shorten(process)),
    keys: [...keys.keys()].map((part) => brief(outcome.parts[part].key)),
    bars: [...bars.values()],
    total,
    failure: explanation && {
      cause: [
        describeCulprit(explanation),
        ...explanation.causes.map((cause) => shorten(cause, LONGEST_CAUSE)),
      ].join(' '),
      states: `${statesTitle(explanation.allStates)} there: ${explanation.states.map(({ description }) => shorten(description)).join(', ')}`,
      prefix: explanation.prefix.length,
    },
  };
}
