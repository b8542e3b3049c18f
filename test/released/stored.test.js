// The files in format-1/ were saved by release 0.1.0. They are never edited or regenerated.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { check } from 'threadmill';
import { threadmill } from '../support/cli.js';

const FOLDER = fileURLToPath(new URL('format-1', import.meta.url));
const saved = (name) => JSON.parse(readFileSync(join(FOLDER, name), 'utf8'));
const inFolder = (...words) => threadmill(words, { cwd: FOLDER });

/** Later releases may add fields, and must keep all of these. */
function assertHolds(actual, expected, path = 'document') {
  if (typeof expected !== 'object' || expected === null) return assert.equal(actual, expected, path);
  if (Array.isArray(expected)) assert.equal(actual?.length, expected.length, `${path}.length`);
  for (const [key, inner] of Object.entries(expected)) assertHolds(actual?.[key], inner, `${path}.${key}`);
}

for (const name of ['run.json', 'baseline.json', 'check.json', 'stress.json', 'report.json']) {
  test(`a released ${name} opens whole, and can be drawn`, () => {
    const { status, json, stderr } = inFolder('report', name, '--json');
    assert.equal(status, 0, stderr);
    const { written: _, ...document } = saved(name);
    assertHolds(json, document);
    assert.match(inFolder('report', name, '--format', 'html').stdout, /lockfree-map|batched|check-then-act/);
  });
}

test('a released baseline gates, on the rows and with the ratios that it did', () => {
  const { json } = inFolder('gate', '--baseline', 'baseline.json', '--current', 'run.json', '--json');
  const essence = ({ workload, threads, subject, of, kind, ratio }) => [
    workload,
    threads,
    subject,
    of,
    kind,
    ratio,
  ];
  assert.deepEqual(json.comparisons.map(essence), saved('gate.json').comparisons.map(essence));
});

test('a released history gets the verdict that it did', () => {
  const { status, json } = inFolder('verify', 'history.jsonl', '--json');
  const [{ seconds: _, ...verdict }] = saved('verify.json').files;
  assert.equal(status, 1);
  assertHolds(json.files[0], verdict);
});

test('a released scenario runs its adapters, and gives the rows that it did', () => {
  const { status, json, stderr } = inFolder('run', 'scenario.yaml', '--forks', '1', '--json');
  assert.equal(status, 0, stderr);
  const { scenarios, results, checks } = saved('run.json');
  assertHolds(json.scenarios, scenarios);
  assertHolds(
    json.results,
    results.map(({ kind, workload, subject, threads, params }) => ({
      kind,
      workload,
      subject,
      threads,
      params,
    })),
  );
  assert.equal(json.checks[0].verdict, checks[0].verdict);
});

test('every released subject and scenario is still listed', () => {
  const { json } = inFolder('list', '--json');
  for (const part of ['subjects', 'scenarios']) {
    const names = json[part].map(({ name }) => name);
    for (const { name } of saved('list.json')[part]) assert.ok(names.includes(name), name);
  }
});

for (const { subject, mode, verdict, cause, replay, culprit, firstSteps } of saved('tokens.json')) {
  test(`a released token of ${subject} replays in ${mode} mode`, async () => {
    process.chdir(FOLDER);
    const [found] = (await check({ replay, time: '2min', assert: false })).checks;
    assert.deepEqual([found.subject, found.verdict, found.cause], [subject, verdict, cause]);
    if (!firstSteps) return;
    assert.equal(found.counterexample.culprit, culprit);
    assert.deepEqual(
      found.counterexample.steps
        .slice(0, firstSteps.length)
        .map(({ thread, action, at = '' }) => `${thread} ${action} ${at.replaceAll('\\', '/')}`.trim()),
      firstSteps,
    );
  });
}
