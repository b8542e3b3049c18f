import assert from 'node:assert/strict';
import test from 'node:test';
import { scheduleFor } from '#dist/check/simpler.js';

const race = [0, 0, 0, 1].map((thread) => ({ thread, op: 'get', args: [] }));

/** Thread 0's calls begin at its steps 0, 4 and 10. */
function switchesWithout(dropped, switches) {
  const finding = { program: { race }, schedule: { switches, patience: 8, starts: [0, 4, 10, 0] } };
  return scheduleFor({ race: race.toSpliced(dropped, 1) }, finding).switches;
}

test('a switch keeps its place in its call when an earlier call of its thread is dropped', () => {
  const switches = [
    [0, 12, 1],
    [1, 3, 0],
  ];
  assert.deepEqual(switchesWithout(0, switches), [[0, 8, 1], switches[1]]);
  assert.deepEqual(switchesWithout(1, switches), [[0, 6, 1], switches[1]]);
});

test('a switch moves to the start of its call when that is dropped, and stays when a later one is', () => {
  assert.deepEqual(switchesWithout(1, [[0, 7, 1]]), [[0, 4, 1]]);
  assert.deepEqual(switchesWithout(2, [[0, 7, 1]]), [[0, 7, 1]]);
});
