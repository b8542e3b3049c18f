import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { writeFileSafely } from '#dist/base/write-file.js';
import { report } from '#dist/report/report.js';
import { widthOf } from '#dist/report/screen.js';
import { scratch, threadmill } from '../support/cli.js';
import { allocatorRow, latency, resultFile, row, TOUR } from './sample.js';

function reportOn(t, rows, options = {}, more = {}) {
  const folder = scratch(t, { 'result.json': resultFile(rows, more) });
  const { text, stale } = report({ files: [join(folder, 'result.json')], ...options });
  for (const [file, content] of stale) writeFileSafely(file, content);
  return text;
}

const squeeze = (markdown) => markdown.replace(/ +/g, ' ');

test('Markdown has the RingAl layout, with ratios from the numbers', (t) => {
  const markdown = squeeze(reportOn(t, TOUR, { format: 'md' }));
  assert.deepEqual(markdown.match(/^#+ .*/gm), [
    '# Benchmark results',
    '## Parameters Explanation',
    '## read-heavy',
    '## ringal, fixed',
    '## ringal, extendable',
    '## Key Findings',
    '## System Information',
  ]);
  for (const line of [
    '| Iterations | Buffer Size | Max Buffers | ring (ms) | heap (ms) | Speed Improvement |',
    '| 10,000,000 | 64 | 64 | 500 ±2% | 1,000 ±2% | 2.00x |',
    '| 1.00x (within noise) |',
    '| 2 | 65,536 | 40,000,000 ±1% | 4,000,000 ±1% | 60,000,000 ±1% | 10.0x vs slow |',
    'fast loses to slow at 1 thread (0.80x)',
    '0.67x private (not shared)',
    '**Runs**: 5 for each figure',
  ]) {
    assert.ok(markdown.includes(line), line);
  }
});

test('an allocator that was cut short gets no extrapolated time', (t) => {
  const rows = [
    allocatorRow('ring', 2e6, 'fixed', 64),
    { ...allocatorRow('heap', 1e3, 'fixed', 64), cutShort: true },
  ];
  assert.match(squeeze(reportOn(t, rows, { format: 'md' })), /\| heap \(ops\/s\) \|[\s\S]*ended early/);
});

test('a run from flags is titled by its kind, and keeps its stored name', (t) => {
  for (const workload of ['custom', 'custom queue']) {
    const rows = [row('mine', 1e6, { scenario: 'custom', workload, kind: 'queue', params: {} })];
    const markdown = reportOn(t, rows, { format: 'md', scenario: ['custom'] });
    assert.match(markdown, /^## queue workload$/m);
    assert.doesNotMatch(markdown, /custom/);
  }
});

test('the first subject that is selected leads the comparison', (t) => {
  const options = { format: 'md', subject: ['slow', 'fast'], threads: ['2'], part: ['throughput'] };
  assert.match(squeeze(reportOn(t, TOUR, options)), /\| 4,000,000 ±1% \| 40,000,000 ±1% \| 0.10x \|\n$/);
});

test('a failed or skipped subject gets no score, and its cause is told', (t) => {
  const place = { scenario: 'read-heavy', threads: 2 };
  const findings = [{ ...place, subject: 'broken', message: 'thread 1, in get(), threw Error: no' }];
  const skipped = [{ ...place, subject: 'slow', reason: 'it has no range()' }];
  const rows = [row('fast', 2e6), row('slow', 1e6, { threads: 1 })];
  const markdown = squeeze(reportOn(t, rows, { format: 'md' }, { findings, skipped }));
  assert.ok(markdown.includes('| 2,000,000 ±1% | skipped | failed | – |'));
  assert.match(markdown, /## Failures\n\n.*broken.*in get\(\), threw[\s\S]*## Skipped\n\n.*no range/);
});

test('a drawn histogram has the shares of its samples', (t) => {
  const latencyNs = latency([
    [110, 750],
    [900, 250],
  ]);
  const text = reportOn(t, [row('one', 1e6, { latencyNs })], { part: ['histogram'] });
  assert.match(text, /< 150 ns │█{36} 75.0% p50\n/);
  assert.match(text, /< 1 µs │█{12} +25.0% p99 p99.9\n/);
});

test('histograms that stand together have the same bins', (t) => {
  const rows = [110, 90_000].map((ns, at) => row(`map ${at}`, 1e6, { latencyNs: latency([[ns, 100]]) }));
  const render = (format) => reportOn(t, rows, { format, part: ['histogram'] });
  for (const format of ['table', 'md']) {
    assert.match(render(format), /< 200 ns │█+ +100\.0% │\n.*< 100 µs │ +│█+ +100\.0%\n/s);
  }
  const [first, second] = render('html')
    .match(/<table>.*?<\/table>/gs)
    .map((table) => table.match(/\d+ .s(?=<)/g));
  assert.deepEqual([first[0], first.at(-1), second], ['200 ns', '100 µs', first]);
});

test('many subjects get a row each, in tables of at most 100 columns that keep every figure', (t) => {
  const rows = [1, 2, 3, 4, 6, 8, 12, 16].flatMap((threads) =>
    Array.from({ length: 10 }, (_, at) =>
      row(`subject-${at}`, (100 - at) * 1e5 + threads * 1e7, { threads }),
    ),
  );
  for (const format of ['md', 'table']) {
    const text = reportOn(t, rows, { format, part: ['throughput'] });
    assert.ok(widthOf(text) <= 100, text);
    assert.equal(text.match(/,000 ±1%/g).length, rows.length);
    assert.match(text, /Keys 65,536.*1 thread .*subject-9 +. +19,100,000 .*Speed Improvement.*16 threads/s);
  }
});

test('the terminal format fits any width', (t) => {
  for (const width of [20, 33, 40, 60, 80]) {
    const text = reportOn(t, TOUR, { screen: { width, colour: false } });
    for (const line of text.split('\n')) assert.ok(widthOf(line) <= width, `${width}: ${line}`);
    assert.ok(text.includes('40,000,000'));
  }
});

test('names stay text in every format', (t) => {
  const names = ['<script>', 'a|b', '=1+1', '\u001b[2J', '[x](y)', '<!-- threadmill:end -->'];
  const rows = names.map((name) => row(name, 1e6, { scenario: '# <b>\n' }));
  const render = (format) => reportOn(t, rows, { format });
  for (const format of ['table', 'md', 'html', 'csv', 'hgrm']) assert.ok(!render(format).includes('\u001b'));
  const unfenced = render('md').replace(/^```text\n.*?^```$/gms, '');
  for (const text of [unfenced, render('html')]) assert.doesNotMatch(text, /<script|<b>|<!--/);
  assert.doesNotMatch(unfenced, /a\|b|\[x\]\(/);
  assert.match(render('csv'), /,'=1\+1,/);
});

test('hgrm has the four columns that the plotter reads, and a folder gets a file for each row', (t) => {
  const text = reportOn(t, [row('one', 1e7)], { format: 'hgrm' });
  assert.match(
    text,
    /^ +Value +Percentile TotalCount 1\/\(1-Percentile\)\n\n +100.000 0.000000000000 +9000 +1.00\n/,
  );
  assert.match(text, /Total count += +10000\]/);
  const out = scratch(t);
  reportOn(t, [row('one', 1e7), row('../two', 1e7)], { format: 'hgrm', out });
  assert.equal(readdirSync(out).length, 2);
});

const block = (words) => `<!-- threadmill:start ${words} -->\n<!-- threadmill:end -->\n`;

test('--check finds a stale README or chart and writes nothing; a rewrite mends both', (t) => {
  const before = `# Mine\n${block('ringal')}${block('top scenario=read-heavy part=throughput-chart')}`;
  const cwd = scratch(t, { 'r.json': resultFile(TOUR), 'README.md': before });
  const run = (...more) =>
    threadmill(['report', 'r.json', '--readme', 'README.md', '--svg', 'charts', ...more], { cwd });
  const readme = () => readFileSync(join(cwd, 'README.md'), 'utf8');

  assert.equal(run('--check').status, 1);
  assert.equal(readme(), before);
  assert.ok(!existsSync(join(cwd, 'charts')));
  assert.equal(run().status, 0);
  assert.match(
    readme(),
    /### ringal, fixed[\s\S]*-->\n\n!\[.*\]\(charts\/read-heavy-throughput.svg\)\n\n<!--/,
  );
  assert.equal(run('--check').status, 0);
  writeFileSync(join(cwd, 'charts/read-heavy-throughput.svg'), '<svg/>');
  const { status, json } = run('--check', '--json');
  assert.deepEqual([status, json.stale], [1, ['charts/read-heavy-throughput.svg']]);
});

test('a block that selects nothing is refused, and no file changes', (t) => {
  const cases = {
    ringall: /README.md:3: there is no scenario or part "ringall" here. Did you mean "ringal"/,
    'senario=ringal': /no marker setting "senario".*Did you mean "scenario"/,
    'part=memory': /nothing for this block/,
    'part=latency-chart': /--svg/,
  };
  for (const [words, message] of Object.entries(cases)) {
    const before = block('system') + block(words);
    const readme = join(scratch(t, { 'README.md': before }), 'README.md');
    assert.throws(() => reportOn(t, TOUR, { readme: [readme] }), message);
    assert.equal(readFileSync(readme, 'utf8'), before);
  }
});

test('--block leaves the other blocks alone', (t) => {
  const readme = join(scratch(t, { 'README.md': block('system') + block('elsewhere') }), 'README.md');
  reportOn(t, TOUR, { readme: [readme], block: ['system'] });
  const text = readFileSync(readme, 'utf8');
  assert.ok(text.includes('Test CPU') && text.endsWith(block('elsewhere')));
});

test("a marker in a subject's name does not end its block", (t) => {
  const readme = join(scratch(t, { 'README.md': block('histogram') }), 'README.md');
  const rewrite = () => {
    reportOn(t, [row('<!-- threadmill:end -->', 1e6), row('```', 1e6)], { readme: [readme] });
    return readFileSync(readme, 'utf8');
  };
  assert.equal(rewrite(), rewrite());
});

test('--out never overwrites a result file', (t) => {
  const file = join(scratch(t, { 'r.json': resultFile(TOUR) }), 'r.json');
  assert.match(threadmill(['report', file, '--out', file]).stderr, /would overwrite/);
});

test('--strict turns a missing shard and a failed check into exit codes', (t) => {
  const cwd = scratch(t, {
    'run.json': resultFile(TOUR, { shard: { index: 1, count: 2 } }),
    'check.json': JSON.stringify({ format: 1, checks: [{ subject: 'fast', verdict: 'violation' }] }),
  });
  const partial = threadmill(['report', 'run.json', '--strict'], { cwd });
  assert.equal(partial.status, 3);
  assert.match(partial.stderr, /Missing shards: run 2\/2/);
  assert.equal(threadmill(['report', 'run.json', 'check.json', '--strict'], { cwd }).status, 1);
});

test('a row that ran in batches is no rival of one that did not', (t) => {
  const rows = [row('fast', 20e6), row('fast (batch)', 30e6, { batch: 64 }), row('slow', 10e6)];
  assert.match(reportOn(t, rows, { format: 'md' }), /\| 2\.00x vs slow +\|/);
});

test('rows of an unknown kind get a column for each parameter, in order of size', (t) => {
  const rows = [16, 2].flatMap((permits) =>
    [
      ['a', 2e6],
      ['b', 1e6],
    ].map(([subject, rate]) =>
      row(subject, rate, { kind: 'constructor', params: { permits, fair: 'yes', durationMs: 500 } }),
    ),
  );
  const markdown = squeeze(reportOn(t, rows, { format: 'md' }));
  assert.ok(markdown.includes('| Threads | permits | fair | a (ops/s) | b (ops/s) | Speed Improvement |'));
  assert.match(markdown, /\| 2 \| 2 \| yes \| 2,000,000 ±1% .*\n\| 2 \| 16 \| yes \|/);
  assert.ok(markdown.includes('Workload: each run: 500 ms.'));
  assert.ok(markdown.includes('a does 2,000,000 ops/s at 2 threads, permits 16: 2.00x b.'));
  assert.match(reportOn(t, rows, { format: 'html' }), /<svg/);
});
