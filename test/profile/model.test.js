import assert from 'node:assert/strict';
import { test } from 'node:test';
import { AccessLog } from '#dist/profile/count/access-log.js';
import { followLines } from '#dist/profile/count/lines.js';
import { countSteps, findSteps } from '#dist/profile/count/steps.js';

/** Each access is [thread, 'r' or 'w', address, bytes]. They are made a hundred times over. */
function follow(accesses, lineSize = 64) {
  const logs = [new AccessLog(), new AccessLog(), new AccessLog()];
  const all = Array(100).fill(accesses).flat();
  for (const [at, [thread, verb, address, bytes = 4]] of all.entries())
    logs[thread].add(at, 0, address, bytes, verb === 'w', 0);
  let transfers = 0;
  const regions = [{ name: 'words', memory: 0, start: 0, end: 1024, elementSize: 4 }];
  const given = { logs: logs.map(({ entries }) => entries), regions, operations: 100, lineSize };
  const found = followLines({ ...given, siteOf: (thread) => `a.js:${thread}` }, () => transfers++);
  return { transfers, ...found };
}
const parse = (text) =>
  text.split(' ').map((word) => [+word[0], word[1], ...word.slice(2).split('+').map(Number)]);

for (const [name, accesses, transfers, sharing] of [
  ['readers move nothing', '0r0 1r0 2r4', 0, undefined],
  ['writers on lines of their own move nothing', '0w60 1w64', 0, undefined],
  ['writers of one word share it truly', '0w0 1w0', 199, 'true'],
  ['writers of neighbouring words share falsely', '0w0 1w4', 199, 'false'],
  ['writers of neighbouring bytes share falsely', '0w0+1 1w1+1', 199, 'false'],
  ['a constant beside a counter is shared falsely', '0w0 1r8', 199, 'false'],
  ['a reader that goes on to the written word shares truly', '0w0 1r8 1r0', 199, 'true'],
  ['each reader fetches a written line once', '0w0 1r0 1r0 2r0', 299, 'true'],
  ['a copy moves every line that it covers', '0w32+128 1r32+128', 597, 'true'],
]) {
  test(name, () => {
    const found = follow(parse(accesses));
    assert.deepEqual([found.transfers, found.lines[0]?.sharing], [transfers, sharing]);
  });
}

test('a longer line joins fields that a shorter one keeps apart, and the mend names them', () => {
  const [{ mend }] = follow(parse('0w0 1w64'), 128).lines;
  assert.match(mend, /words\[0\] \(written by thread 0 at a.js:0\) and words\[16\] .*128 bytes/);
});

test('a line that every operation writes limits all cores to one transfer at a time', () => {
  assert.equal(follow(parse('0w0 1r0')).scaling.mostOpsPerSec, Math.round(1e9 / (0.99 * 50)));
});

test('steps are statements, whichever blocks the engine reports', () => {
  const source = 'function f(a) { let n = 0; if (a) { n++; n++; } while (a--); return n; }';
  const range = (text, count) => ({
    startOffset: source.indexOf(text),
    endOffset: source.indexOf(text) + text.length,
    count,
  });
  const counts = countSteps(findSteps(source), [range('{ n++; n++; }', 3), range(source, 10)]);
  assert.deepEqual([...counts], [10, 10, 3, 3, 10, 10, 10]);
  assert.equal(findSteps('let = = 1'), undefined);
});
