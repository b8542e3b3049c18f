import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PRIMITIVES } from '#dist/bench/primitives/catalogue.js';
import { scratch, threadmill } from '../support/cli.js';

test('every primitive runs for longer than its memory would last if it leaked', () => {
  for (const [name, primitive] of Object.entries(PRIMITIVES)) {
    assert.ok(Number.isFinite(primitive.prepare()(300_000)), name);
  }
});

test('a primitives workload gives a cost for each name that it is asked for', (t) => {
  const cwd = scratch(t, { 'two.yaml': 'kind: primitives\nonly: [pin, tag]\nduration: 10ms\n' });
  const { status, json, stderr } = threadmill(['run', 'two.yaml', '--json'], { cwd });
  assert.equal(status, 0, stderr);
  assert.deepEqual(
    json.results.map(({ subject }) => subject),
    ['pin', 'tag'],
  );
  for (const { nsPerOp, opsPerSec } of json.results) {
    assert.ok(nsPerOp.low > 0 && nsPerOp.low <= nsPerOp.median);
    assert.equal(opsPerSec.median, 1e9 / nsPerOp.median);
  }
});

test('under a stalled reader, garbage grows with epochs and stays within a batch with hazards', () => {
  const words = [
    'run',
    'reclamation',
    '--threads',
    '1',
    '--keys',
    '512',
    '--ops',
    '20000',
    '--runs',
    '1',
    '--json',
  ];
  const { status, json, stderr } = threadmill(words);
  assert.equal(status, 0, stderr);
  const peak = (label) =>
    json.results.find(({ subject, params }) => subject === label && params.stalledReader).memory
      .peakGarbageBytes;
  assert.ok(peak('epochs') > 100_000, `${peak('epochs')} bytes under epochs`);
  assert.ok(peak('hazards') < 5000, `${peak('hazards')} bytes under hazards`);
});
