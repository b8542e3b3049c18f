import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { check } from '#dist/check/check.js';
import { scratch } from '../../support/cli.js';
import { plantMutant } from '../../support/mutant.js';

async function explore(subject, schedules, threads) {
  const { checks } = await check({ subject, mode: 'explore', seed: 1, schedules, threads });
  return checks[0];
}

for (const subject of ['mutex', 'rw-lock', 'barrier', 'channel', 'channel-extras', 'frozen-buffer']) {
  test(`the explorer passes ${subject}`, async () => {
    assert.equal((await explore(subject, 1000)).verdict, 'pass');
  });
}

test('the explorer passes the ring, while it wraps, merges and clogs', async () => {
  const { verdict, counters } = await explore('ring', 1000);
  assert.equal(verdict, 'pass');
  assert.ok(counters.wraps > 0 && counters.merges > 0 && counters.clogs > 0);
});

const MUTANTS = {
  'a woken thread that forgets the other sleepers': {
    subject: 'mutex',
    file: 'sync/mutex-word.js',
    from: 'claim = CONTENDED;',
    to: '',
    verdict: 'deadlock',
    threads: 3,
  },
  'a last reader that wakes no writer': {
    subject: 'rw-lock',
    file: 'sync/rw-lock-word.js',
    from: '=== (READER | SLEEPERS | WRITER)',
    to: '=== 0',
    verdict: 'deadlock',
  },
  'a writer that does not wait for readers': {
    subject: 'rw-lock',
    file: 'sync/rw-lock-word.js',
    from: '(state & READERS) === 0 ||',
    to: 'true ||',
    verdict: 'violation',
  },
  'a channel that calls a half-written slot empty': {
    subject: 'channel',
    file: 'sync/channel.js',
    from: '=== head) return BUSY;',
    to: '=== head) return REFUSED;',
    verdict: 'violation',
  },
  'a close that wakes no receiver': {
    subject: 'channel-extras',
    file: 'sync/channel.js',
    from: 'signal(words, ITEMS); return (before',
    to: 'return (before',
    verdict: 'deadlock',
  },
  'a count of clones that is not atomic': {
    subject: 'frozen-buffer',
    file: 'ring/guards.js',
    from: 'Atomics.sub(words, infoIndex(offset), 1)',
    to: 'words[infoIndex(offset)]--',
    verdict: 'violation',
  },
  'an owner that passes a buffer in use': {
    subject: 'ring',
    file: 'ring/cursor.js',
    from: 'if ((guard & IN_USE) !== 0) break;',
    to: '',
    verdict: 'violation',
  },
  'an extendable buffer that leaves its bytes behind': {
    subject: 'ring',
    file: 'ring/ring-allocator.js',
    from: 'if (to !== from)',
    to: 'if (false)',
    verdict: 'violation',
  },
};

for (const [name, { verdict, threads, ...mutant }] of Object.entries(MUTANTS)) {
  test(`the explorer catches ${name}`, async (context) => {
    const subject = plantMutant(join(scratch(context), 'mutant'), mutant);
    assert.equal((await explore(subject, 30_000, threads)).verdict, verdict);
  });
}
