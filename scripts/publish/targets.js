// The speed targets, each computed from the figures of one run. A figure that is missing makes its target NaN.
import { formatFigure, formatNumber } from '#dist/base/quantity.js';
import { markdownTable, NOT_MEASURED } from './markdown.js';

const ORDERED_MAPS = ['skip-map', 'btree-map'];
const OTHER_MAPS = ['mutex-map', 'sharded-map', 'rcu-map', 'trie-map', ...ORDERED_MAPS, 'message-map'];

const atLeast = (bound, what, measured, more) => ({ what, measured, bound, sense: 'at least', ...more });
const atMost = (bound, what, measured, more) => ({ what, measured, bound, sense: 'at most', ...more });

const most = (figures) => (figures.length > 0 ? Math.max(...figures) : Number.NaN);
const least = (figures) => (figures.length > 0 ? Math.min(...figures) : Number.NaN);
const speedOf = (row) => row.opsPerSec.median;

/** The speeds in one comparison. Given several subjects, `speed` is that of the fastest. */
function comparison(saved, part, workload, threads) {
  const rows = saved.rows(part, { workload, threads });
  const speed = (subjects) =>
    most(rows.filter((row) => [subjects].flat().includes(row.subject)).map(speedOf));
  return { speed, ratio: (subjects, of) => speed(subjects) / speed(of) };
}

const batchOverSingle = (saved, part, workload) =>
  least(
    [1, 2].map((threads) =>
      comparison(saved, part, workload, threads).ratio('lockfree-map (batch)', 'lockfree-map'),
    ),
  );

/** `released` is what the first release measured, which a ratio must not fall below either. */
function integerTargets(saved) {
  const [one, two] = [1, 2].map((threads) => comparison(saved, 'read-heavy', 'read-heavy', threads));
  const [millionOne, million] = [1, 2].map((threads) =>
    comparison(saved, 'scale', 'a million keys', threads),
  );
  const tenth = comparison(saved, 'scale', '100,000 keys', 2);
  const worstInsert = (subject) =>
    saved.rows('resize-latency', { subject, threads: 1 })[0]?.latencyNs.worst.median;
  return [
    atLeast(1, '`read-heavy`, one thread: over `private-map`', one.ratio('lockfree-map', 'private-map'), {
      released: 1.24,
    }),
    atLeast(5, '`read-heavy`: over `mutex-map`', two.ratio('lockfree-map', 'mutex-map'), { released: 7.9 }),
    ...Object.entries({ 'sharded-map': 2.18, 'trie-map': 3.01 }).map(([name, released]) =>
      atLeast(2, `\`read-heavy\`: \`${name}\` over \`mutex-map\``, two.ratio(name, 'mutex-map'), {
        released,
      }),
    ),
    atLeast(
      1,
      '`read-heavy`: the slower ordered map over 2 million operations a second',
      least(ORDERED_MAPS.map(two.speed)) / 2e6,
    ),
    atLeast(
      1,
      '`read-heavy`: a pinned batch over single calls, the worse of one thread and two',
      batchOverSingle(saved, 'read-heavy', 'read-heavy'),
    ),
    atLeast(
      1.5,
      'a million keys, one thread: over `private-map`',
      millionOne.ratio('lockfree-map', 'private-map'),
      { released: 1.87 },
    ),
    atLeast(
      1.6,
      'a million keys: two threads over one',
      million.speed('lockfree-map') / millionOne.speed('lockfree-map'),
    ),
    ...['sharded-map', 'trie-map', ...ORDERED_MAPS].map((name) =>
      atMost(
        3,
        `\`${name}\`: an operation's cost at a million keys over that at 100,000`,
        tenth.speed(name) / million.speed(name),
      ),
    ),
    ...Object.entries({ exchange: 1.93, 'rapid-grow': 1.17 }).map(([name, released]) =>
      atLeast(
        1,
        `\`${name}\`: over the best other shared map`,
        comparison(saved, name, name, 2).ratio('lockfree-map', OTHER_MAPS),
        { released },
      ),
    ),
    atLeast(
      10,
      '`resize-latency`: the worst insert, blocking over incremental',
      worstInsert('blocking') / worstInsert('incremental'),
    ),
    atMost(
      3,
      "ten times the size: growth in a step's cost, the worst of all structures and [patterns](../results/cliffs.txt)",
      most(saved.numbers('cliffs', /([\d.]+)x(?: +CLIFF)?$/)),
    ),
  ];
}

/** Our read's cost before an `await`, over its cost without. A `Map` shows what the `await` itself costs. */
function awaitedOverPlain(saved, keys) {
  const costs = (work) =>
    [`^${work} +(\\d+) `, `^${work} +\\d+ +(\\d+) `].map(
      (pattern) => saved.numbers('map-reads', new RegExp(pattern))[0],
    );
  const [ours, map] = costs(keys);
  const [oursAwaited, mapAwaited] = costs(`${keys}, an await after each`);
  return (oursAwaited - (mapAwaited - map)) / ours;
}

/** The last column of the lines that start with `label`, in a script's `console.table`. */
const lastColumn = (saved, part, label) => saved.numbers(part, new RegExp(`^│ +${label}.*│ +([\\d.]+) +│$`));

function valueTargets(saved) {
  const over = (of, workload, threads) =>
    comparison(saved, 'strings', workload, threads).ratio('lockfree-map', of);
  return [
    atLeast(0.6, 'string keys, one thread: over `private-map`', over('private-map', 'string keys', 1)),
    atLeast(1, 'the same, with fresh keys', over('private-map', 'fresh keys', 1)),
    atLeast(50, 'string keys: over `message-map`', over('message-map', 'string keys', 2)),
    atLeast(
      1,
      'string keys: a pinned batch over single calls, the worse of one thread and two',
      batchOverSingle(saved, 'strings', 'string keys'),
    ),
    atLeast(15, 'string keys and values: over `sharedmap`', over('sharedmap', 'string values', 2)),
    atMost(
      2,
      "a read before an `await`, less the `await`'s own cost, over a plain read: the worse of integer and string keys",
      most(['integer keys', 'string keys'].map((keys) => awaitedOverPlain(saved, keys))),
    ),
    atLeast(
      1.3,
      'reading an object of seven fields, one thread: over lmdb with shared structures',
      lastColumn(saved, 'values', 'an object')[0],
    ),
    atLeast(
      1.5,
      "reading 1,000 bytes, one thread: `getInto` over lmdb's `getBinaryFast`",
      lastColumn(saved, 'values', '1,000 bytes: getInto')[0],
    ),
    ...[...[...'abcdef'].map((letter) => `ycsb-${letter}`), 'workspace'].map((name) =>
      atLeast(
        2,
        `\`${name}\`: our best map over lmdb at its best`,
        comparison(saved, 'records', name, 2).ratio(
          ['lockfree-map', ...OTHER_MAPS],
          ['lmdb', 'lmdb (batch)'],
        ),
      ),
    ),
  ];
}

function ringTargets(saved) {
  /** A ratio for each row of a table whose buffers have up to `size` bytes. */
  const ringOver = (of, workload, size = Infinity) =>
    saved
      .rows('ringal', { workload, subject: 'ring' })
      .filter(({ params }) => params.bufferSize <= size)
      .map((ring) => {
        const isTwin = ({ params }) => JSON.stringify(params) === JSON.stringify(ring.params);
        return (
          speedOf(ring) / most(saved.rows('ringal', { workload, subject: of }).filter(isTwin).map(speedOf))
        );
      });
  const overHeap = (size) => ['fixed', 'extendable'].flatMap((style) => ringOver('heap', style, size));
  const all = overHeap();
  const mean = Math.exp(all.reduce((sum, ratio) => sum + Math.log(ratio), 0) / all.length);
  return [
    atLeast(1.5, '`ringal`: `ring` over `heap`, geometric mean of the ten rows', mean),
    atLeast(2, "the same, against RingAl's own lead", mean),
    atLeast(0.95, 'the same, worst row', least(all)),
    atLeast(1.4, 'the same, worst row with buffers up to 1 KiB', least(overHeap(1024))),
    atLeast(
      10,
      '`ring` and its channel over `post-message`, worst row with buffers up to 1 KiB',
      least(ringOver('post-message', 'post-message', 1024)),
    ),
    atMost(
      1.3,
      "the ring's time through buffer objects over that through offsets, at 64 bytes, the worse style",
      most(lastColumn(saved, 'ring-objects', '(?:fixed|extendable)')),
    ),
  ];
}

function toolTargets(saved) {
  const errors = [/throughput ([\d.]+)x/, /p50 ([\d.]+)x/]
    .flatMap((pattern) => saved.numbers('harness', pattern))
    .map((ratio) => 100 * Math.abs(ratio - 1));
  return [
    atMost(
      5,
      "the harness's cost for an operation, worst workload",
      most(saved.numbers('harness', /([\d.]+) ns an operation/)),
      { unit: ' ns' },
    ),
    atMost(10, "the harness's worst error on a subject of known speed", most(errors), { unit: '%' }),
    atLeast(
      20_000,
      'the explorer: schedules a second on a small map',
      saved.numbers('explorer', /small-map\D+([\d,]+) /)[0],
      { unit: '' },
    ),
    atMost(2, 'start-up: `--help` over an empty script', saved.numbers('startup', /([\d.]+)x$/)[0]),
  ];
}

function verdictOf({ measured, bound, sense, released }) {
  if (sense === 'at least' ? measured < bound : measured > bound) return '**missed**';
  // The released ratios have three digits.
  return Number(measured.toPrecision(3)) < released ? 'met, but **below the release**' : 'met';
}

/** A Markdown table of every target beside what the saved results show. */
export function targetsTable(saved) {
  const targets = [integerTargets, valueTargets, ringTargets, toolTargets].flatMap((list) => list(saved));
  const lines = targets.map((target) => {
    const { what, measured, bound, sense, released, unit = 'x' } = target;
    const goal = `${sense} ${bound < 1000 ? bound : formatNumber(bound)}${unit}`;
    return [
      what,
      released ? `${goal}; released at ${released}x` : goal,
      ...(Number.isNaN(measured) ? [NOT_MEASURED, ''] : [formatFigure(measured) + unit, verdictOf(target)]),
    ];
  });
  return markdownTable(['What', 'Target', 'Measured', 'Verdict'], lines);
}
