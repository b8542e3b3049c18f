// Which subject leads along a sweep, and where that changes.
import { countOf } from '../../base/words.js';
import { formatSwept, type Row } from '../../results/results.js';
import { type Comparison, isShared, speedupOf } from '../comparison.js';
import { slicesOf } from './parameters.js';

const MOST_SLICES = 8;
const MOST_CHANGES = 4;

/** The shared subjects of a line, fastest first. */
function ranked(line: Row[]): Row[] {
  return line.filter(isShared).sort((a, b) => b.opsPerSec.median - a.opsPerSec.median);
}

function leadersAlong(field: string, all: Row[][]): string | undefined {
  const lines = all.map(ranked).filter(({ length }) => length > 1);
  if (lines.length < 2) return undefined;
  const valueAt = ([row]: Row[]) => formatSwept(field, row.sweep?.[field] ?? 0);
  const doubtAbout = ([leader, ...others]: Row[], rival = others[0].subject) => {
    const other = others.find(({ subject }) => subject === rival);
    return other && speedupOf(leader, other).doubt;
  };

  const changes = lines.slice(1).flatMap((line, at) => {
    const before = lines[at];
    const [was, is] = [before[0].subject, line[0].subject];
    if (was === is) return [];
    const doubt = doubtAbout(before, is) ?? doubtAbout(line, was);
    return [
      `from ${was} to ${is} between ${field} ${valueAt(before)} and ${valueAt(line)}${doubt ? ` (${doubt})` : ''}`,
    ];
  });
  if (changes.length > 0) {
    const more =
      changes.length > MOST_CHANGES ? [`${countOf(changes.length - MOST_CHANGES, 'time')} more`] : [];
    return `the leader changes ${[...changes.slice(0, MOST_CHANGES), ...more].join(', then ')}`;
  }
  const doubts = lines.flatMap((line) => doubtAbout(line) ?? []);
  const caveat = doubts.length > 0 ? ` (${doubts[0]} at ${doubts.length} of ${lines.length} values)` : '';
  return `${lines[0][0].subject} leads at every value of ${field}, from ${valueAt(lines[0])} to ${valueAt(lines[lines.length - 1])}${caveat}`;
}

/** A sentence for each stretch of the table along which only the sweep's main field changes. */
export function leaderFindings(comparison: Comparison): string[] {
  const field = comparison.swept.at(-1);
  if (field === undefined) return [];
  const sentences = slicesOf(comparison).flatMap(({ name, lines }) => {
    const text = leadersAlong(field, lines);
    return text ? [`${name ? `At ${name}` : 'Along the sweep'}, ${text}.`] : [];
  });
  const rest = sentences.length - MOST_SLICES;
  return [
    ...sentences.slice(0, MOST_SLICES),
    ...(rest > 0 ? [`The table has ${rest} more such stretches.`] : []),
  ];
}
