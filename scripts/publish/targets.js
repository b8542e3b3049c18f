// The speed targets, each computed from the rows of one run.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const SHARED_MAPS = [
  'mutex-map',
  'sharded-map',
  'rcu-map',
  'trie-map',
  'skip-map',
  'btree-map',
  'message-map',
];

function reader(folder) {
  const rowsOf = (file, workload) =>
    JSON.parse(readFileSync(join(folder, `${file}.json`), 'utf8')).results.filter(
      (row) => row.workload === workload,
    );
  const rowOf = (file, workload, subject, threads) => {
    const row = rowsOf(file, workload).find((row) => row.subject === subject && row.threads === threads);
    if (!row)
      throw new Error(`results/${file}.json has no row for ${subject} in ${workload} at ${threads} threads`);
    return row;
  };
  const speed = (...place) => rowOf(...place).opsPerSec.median;
  const ratio = (file, workload, threads, subject, of) =>
    speed(file, workload, subject, threads) / speed(file, workload, of, threads);

  const overBest = (name) => {
    const rivals = rowsOf(name, name).filter((row) => row.threads === 2 && SHARED_MAPS.includes(row.subject));
    return speed(name, name, 'lockfree-map', 2) / Math.max(...rivals.map((row) => row.opsPerSec.median));
  };
  /** The ring's worst row of a table, among buffers of up to `size` bytes. */
  const ringOver = (workload, of, size) => {
    const rows = rowsOf('ringal', workload).filter(({ params }) => params.bufferSize <= size);
    const twin = ({ params }) =>
      rows.find(
        (row) =>
          row.subject === of &&
          row.params.bufferSize === params.bufferSize &&
          row.params.maxBuffers === params.maxBuffers,
      );
    return Math.min(
      ...rows
        .filter((row) => row.subject === 'ring')
        .map((row) => row.opsPerSec.median / twin(row).opsPerSec.median),
    );
  };
  const worstInsert = (label) => rowOf('resize-latency', 'resize-latency', label, 1).latencyNs.worst.median;
  return { speed, ratio, overBest, ringOver, worstInsert };
}

function targets({ speed, ratio, overBest, ringOver, worstInsert }) {
  const readHeavy = (...rest) => ratio('read-heavy', 'read-heavy', ...rest);
  const million = (subject, threads) => speed('scale', 'a million keys', subject, threads);
  const lockFree = (workload, threads, of) => ratio('scale', workload, threads, 'lockfree-map', of);
  return [
    [
      '`read-heavy`, one thread: `lockfree-map` over `private-map`',
      readHeavy(1, 'lockfree-map', 'private-map'),
      1,
    ],
    [
      '`read-heavy`, two threads: `lockfree-map` over `mutex-map`',
      readHeavy(2, 'lockfree-map', 'mutex-map'),
      5,
    ],
    ['the same, `sharded-map` over `mutex-map`', readHeavy(2, 'sharded-map', 'mutex-map'), 2],
    ['the same, `trie-map` over `mutex-map`', readHeavy(2, 'trie-map', 'mutex-map'), 2],
    ...['skip-map', 'btree-map'].map((name) => [
      `the same, \`${name}\` over 2 million operations a second`,
      speed('read-heavy', 'read-heavy', name, 2) / 2e6,
      1,
    ]),
    [
      'a million keys, one thread: `lockfree-map` over `private-map`',
      lockFree('a million keys', 1, 'private-map'),
      1.5,
    ],
    [
      'a million keys: `lockfree-map` on two threads over one',
      million('lockfree-map', 2) / million('lockfree-map', 1),
      1.6,
    ],
    ...['sharded-map', 'trie-map', 'skip-map', 'btree-map'].map((name) => [
      `\`${name}\`: an operation's cost at a million keys over that at 100,000`,
      speed('scale', '100,000 keys', name, 2) / million(name, 2),
      3,
      'at most',
    ]),
    ...['exchange', 'rapid-grow'].map((name) => [
      `\`${name}\`, two threads: \`lockfree-map\` over the best other shared map`,
      overBest(name),
      1,
    ]),
    [
      'string keys and values, two threads: `lockfree-map` over `sharedmap`',
      lockFree('string keys and values', 2, 'sharedmap'),
      15,
    ],
    [
      'string keys, two threads: `lockfree-map` over `message-map`',
      lockFree('string keys', 2, 'message-map'),
      50,
    ],
    [
      '`resize-latency`: the worst insert, blocking over incremental',
      worstInsert('blocking') / worstInsert('incremental'),
      10,
    ],
    ...['fixed', 'extendable'].flatMap((style) => [
      [`${style} buffers up to 1 KB: \`ring\` over \`heap\`, worst row`, ringOver(style, 'heap', 1024), 1.4],
      [`${style} buffers of any size: the same`, ringOver(style, 'heap', Infinity), 1],
    ]),
    [
      'buffers up to 1 KB: `ring` over `post-message`, worst row',
      ringOver('post-message', 'post-message', 1024),
      10,
    ],
  ];
}

/** A Markdown table of every target beside what the results in `folder` show. */
export function targetsTable(folder) {
  const rows = targets(reader(folder)).map(([what, measured, bound, sense = 'at least']) => {
    const met = sense === 'at least' ? measured >= bound : measured <= bound;
    return `| ${what} | ${sense} ${bound}x | ${measured.toPrecision(3)}x | ${met ? 'met' : '**missed**'} |`;
  });
  return ['| Ratio | Target | Measured | |', '| --- | --- | ---: | --- |', ...rows].join('\n');
}
