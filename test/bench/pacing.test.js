import assert from 'node:assert/strict';
import { test } from 'node:test';
import { atRate, flatOut, timedStep } from '#dist/kinds/pacing.js';
import { newHistogram } from '#dist/results/histogram.js';
import { createStartBarrier, StartBarrier } from '#dist/workers/start-barrier.js';

/** Replaces the clock with one that moves a microsecond at each read, and by what `spend` adds. */
function fakeClock(t) {
  let now = 0;
  const real = performance.now;
  performance.now = () => {
    now += 0.001;
    return now;
  };
  t.after(() => {
    performance.now = real;
  });
  return (milliseconds) => {
    now += milliseconds;
  };
}

const limits = (quota, durationMs) => ({
  quota,
  durationMs,
  barrier: new StartBarrier(createStartBarrier()),
});
const milliseconds = (histogram, percent) => histogram.getValueAtPercentile(percent) / 1e6;

function stallingOnce(spend, at, stallMs) {
  let calls = 0;
  return (count) => {
    if (++calls === at) spend(stallMs);
    return count;
  };
}

test('open loop, the operations that wait behind a stall count their wait', (t) => {
  const histogram = newHistogram();
  const step = stallingOnce(fakeClock(t), 100, 400);
  assert.equal(atRate(step, limits(Infinity, 1000), { intervalMs: 1, offsetMs: 0 }, histogram), 1000);
  // Four hundred of the thousand waited, evenly from 400 ms down to none.
  assert.ok(Math.abs(milliseconds(histogram, 80) - 200) < 5);
  assert.ok(milliseconds(histogram, 50) < 0.01);
});

test('open loop, a stall that outlasts the run still shows in the tail', (t) => {
  const histogram = newHistogram();
  const step = stallingOnce(fakeClock(t), 501, 600);
  assert.equal(atRate(step, limits(Infinity, 1000), { intervalMs: 1, offsetMs: 0 }, histogram), 501);
  assert.equal(histogram.totalCount, 1000);
  assert.ok(Math.abs(milliseconds(histogram, 75) - 350) < 5);
});

test('flat out, a slow subject stops on time, and its latency is its own', (t) => {
  const spend = fakeClock(t);
  const histogram = newHistogram();
  const slow = (count) => {
    spend(10 * count);
    return count;
  };
  assert.equal(flatOut(timedStep(slow, histogram), limits(Infinity, 100)), 10);
  assert.ok(Math.abs(milliseconds(histogram, 50) - 10) < 0.02);
});

test('open loop, a sleep that ends on a coarse tick is told as lateness, never as latency, and then avoided', (t) => {
  const spend = fakeClock(t);
  const coarse = limits(Infinity, 300);
  coarse.barrier.sleep = (ms) =>
    spend(Math.ceil((performance.now() + ms) / 15.625) * 15.625 - performance.now());
  const run = () => {
    const [latency, lateness] = [newHistogram(), newHistogram()];
    assert.equal(
      atRate((count) => count, coarse, { intervalMs: 5, offsetMs: 0 }, latency, lateness),
      60,
    );
    assert.ok(milliseconds(latency, 100) < 0.01);
    assert.equal(lateness.totalCount, 60);
    return milliseconds(lateness, 100);
  };
  assert.ok(run() > 5);
  assert.ok(run() < 0.01);
});
