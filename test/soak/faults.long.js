import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { scratch } from '../support/cli.js';
import { planted, soak, UNTIL_FOUND } from './planted.js';

// Under `kill`, threads are stalled too.
for (const subject of ['lockfree-map', 'skip-map', 'btree-map', 'trie-map', 'rcu-map', 'heap', 'ring']) {
  test(`${subject} goes on with threads stalled and killed`, async () => {
    const { verdict, message, faults } = await soak(subject, { fault: 'kill', threads: 2 });
    assert.equal(verdict, 'pass', message);
    assert.ok(faults.kills >= 2 && faults.sitesStruck >= 8, JSON.stringify(faults));
    assert.ok(faults.reads.operations > 0 && faults.writes.operations > 0);
  });
}

test('garbage piles up behind a stalled thread, and is freed afterwards', async () => {
  const { verdict, message, memory } = await soak('lockfree-map', { fault: 'stall' });
  assert.equal(verdict, 'pass', message);
  assert.ok(memory.peakGarbageBytesUnderFault > memory.finalGarbageBytes, JSON.stringify(memory));
});

for (const [subject, fault] of [
  ['mutex-map', 'stall'],
  ['sharded-map', 'kill'],
]) {
  test(`${subject} is blocked under ${fault}, and the report says where`, async () => {
    const { verdict, victim, stuck, faults } = await soak(subject, { ...UNTIL_FOUND, fault });
    assert.equal(verdict, 'blocked');
    assert.match(victim.at, /^src\/structures\/.*\.ts:\d+$/);
    assert.equal(victim.killed, fault === 'kill');
    assert.ok(stuck.length > 0 && faults.writes.blocked);
  });
}

test('a lock among writers blocks writes and not reads, and a killed thread runs no finally block', async (context) => {
  const trace = join(scratch(context), 'trace');
  const subject = planted(context, `map('writer lock', ${JSON.stringify(trace)})`);
  const { verdict, faults } = await soak(subject, { ...UNTIL_FOUND, fault: 'kill' });
  assert.equal(verdict, 'blocked');
  assert.deepEqual([faults.reads.blocked, faults.writes.blocked], [false, true]);
  assert.equal(existsSync(trace), false);
});

test('a lock that recover() breaks survives kills', async (context) => {
  const { verdict, message, faults } = await soak(planted(context, "map('robust lock')"), { fault: 'kill' });
  assert.equal(verdict, 'pass', message);
  assert.ok(faults.kills > 0);
});

for (const expression of ["map('resize lock')", "queue('locked')"]) {
  test(`the lock in ${expression} is hit`, async (context) => {
    const check = await soak(planted(context, expression), { ...UNTIL_FOUND, fault: 'stall' });
    assert.equal(check.verdict, 'blocked', check.message);
    assert.match(check.victim.at, /faulty\.js:\d+$/);
  });
}

for (const expression of ["map('minimal')", "queue('sound')"]) {
  test(`${expression} raises no false alarm`, async (context) => {
    const { verdict, message, faults } = await soak(planted(context, expression), {
      fault: 'kill',
      ops: 2000,
    });
    assert.equal(verdict, 'pass', message);
    assert.ok(faults.kills > 0);
  });
}

test('a subject whose accesses cannot be seen does not pass', async (context) => {
  const { verdict, message } = await soak(planted(context, 'unseen'), { fault: 'stall' });
  assert.equal(verdict, 'unknown');
  assert.match(message, /another realm, whose accesses cannot be seen/);
});
