import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { check } from '#dist/check/check.js';
import { scratch } from '../../support/cli.js';
import { plantMutant } from '../../support/mutant.js';

async function explore(subject, schedules) {
  const { checks } = await check({ subject, mode: 'explore', seed: 1, schedules });
  return checks[0];
}

for (const [subject, events] of Object.entries({
  'mutex-map': ['resizes'],
  'sharded-map': ['resizes'],
  'rcu-map': ['copies', 'retries', 'reclaimed'],
  'trie-map': ['branchings', 'collisions', 'prunes', 'reclaimed'],
})) {
  test(`the explorer passes ${subject}, through ${events.join(', ')}`, async () => {
    const { verdict, counters } = await explore(subject, 1000);
    assert.equal(verdict, 'pass');
    for (const event of events) assert.ok(counters[event] > 0, `no ${event}`);
  });
}

const MUTANTS = {
  'a paused thread whose blocks are not held back': {
    subject: 'trie-map',
    file: 'reclaim/collector.js',
    from: 'ages.length > 0 && this.holdBack(at, era, ages)',
    to: 'false',
  },
  'a mutex that is let go between finding a slot and filling it': {
    subject: 'mutex-map',
    file: 'maps/locked/locked-map.js',
    from: 'return this.load(current, wanted);',
    to: 'return this.load(current, wanted); this.unlockAfterWrite(shard); this.lockToWrite(shard);',
  },
  'a shard that is written under its read lock': {
    subject: 'sharded-map',
    file: 'maps/locked/sharded-map.js',
    from: 'lockRead, lockWrite, tryLockWrite, unlockRead, unlockWrite',
    to: 'lockRead, lockRead as lockWrite, tryLockWrite, unlockRead, unlockRead as unlockWrite',
  },
  'a copy that is published over a newer one': {
    subject: 'rcu-map',
    file: 'maps/rcu/versions.js',
    from: 'Atomics.compareExchange(words, empty + CURRENT, base, next) === base',
    to: 'Atomics.store(words, empty + CURRENT, next) === next',
  },
  'a branch that is pruned without being frozen': {
    subject: 'trie-map',
    file: 'maps/trie/pruning.js',
    from: 'Atomics.or(words, slot, FROZEN)',
    to: 'Atomics.load(words, slot)',
  },
};

for (const [name, mutant] of Object.entries(MUTANTS)) {
  test(`the explorer catches ${name}`, async (context) => {
    const subject = plantMutant(join(scratch(context), 'mutant'), mutant);
    assert.match((await explore(subject, 100_000)).verdict, /^(violation|crash|deadlock)$/);
  });
}
