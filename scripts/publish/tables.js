// Tables that put several workloads side by side, where `threadmill report` would give each its own.
import { formatBytes, formatFigure } from '#dist/base/quantity.js';
import { markdownTable, NOT_MEASURED } from './markdown.js';

function millions({ opsPerSec: { median, low, high }, cutShort }) {
  const percent = Math.ceil((100 * Math.max(high - median, median - low)) / median);
  return `${formatFigure(median / 1e6)} ±${percent}%${cutShort ? ' †' : ''}`;
}

const garbage = ({ memory }) => formatBytes(memory.peakGarbageBytes);

/** Each column is its title, the part, the workload and the threads, and what it shows if not throughput. */
export const TABLES = {
  integers: [
    ['read-heavy, one thread', 'read-heavy', 'read-heavy', 1],
    ['read-heavy', 'read-heavy', 'read-heavy', 2],
    ['100,000 keys', 'scale', '100,000 keys', 2],
    ['a million keys, one thread', 'scale', 'a million keys', 1],
    ['a million keys', 'scale', 'a million keys', 2],
    ['exchange', 'exchange', 'exchange', 2],
    ['rapid-grow', 'rapid-grow', 'rapid-grow', 2],
  ],
  strings: [
    ['integer values, one thread', 'strings', 'string keys', 1],
    ['the same, fresh keys', 'strings', 'fresh keys', 1],
    ['integer values', 'strings', 'string keys', 2],
    ['string values', 'strings', 'string values', 2],
    ['object values', 'strings', 'object values', 2],
  ],
  records: [...[...'abcdef'].map((letter) => `ycsb-${letter}`), 'workspace'].map((name) => [
    name,
    'records',
    name,
    2,
  ]),
  reclamation: [
    ['no stall', 'reclamation', 'no stall', 2],
    ['its peak garbage', 'reclamation', 'no stall', 2, garbage],
    ['stalled reader', 'reclamation', 'stalled reader', 2],
    ['its peak garbage', 'reclamation', 'stalled reader', 2, garbage],
  ],
  locks: [
    ['empty section, one thread', 'locks', 'empty section', 1],
    ...['empty section', 'short section', 'mostly reads', 'barrier', 'channel'].map((name) => [
      name,
      'locks',
      name,
      2,
    ]),
  ],
};

/** A line for each subject. */
export function sideBySide(table, saved) {
  const columns = table.map(([, part, workload, threads, show = millions]) => ({
    rows: saved.rows(part, { workload, threads }),
    show,
  }));
  const subjects = new Set(columns.flatMap(({ rows }) => rows.map(({ subject }) => subject)));
  if (subjects.size === 0) return `These figures are ${NOT_MEASURED} yet.`;
  const cell = (subject, { rows, show }) => {
    const row = rows.find((each) => each.subject === subject);
    if (row) return show(row);
    return rows.length > 0 ? '–' : NOT_MEASURED;
  };
  return markdownTable(
    ['Subject', ...table.map(([title]) => title)],
    [...subjects].map((subject) => [subject, ...columns.map((column) => cell(subject, column))]),
  );
}
