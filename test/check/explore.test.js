import assert from 'node:assert/strict';
import { join } from 'node:path';
import test from 'node:test';
import { check } from '#dist/check/check.js';
import { callsIn } from '#dist/report/check/wording.js';
import { checkOne, GALLERY, mapWith, saveAdapter } from './adapters.js';

// Each takes `lock`, runs `action` and lets go.
const LOCKS = `[
  (action) => { while (Atomics.exchange(lock, 0, 1)); const r = action(); Atomics.store(lock, 0, 0); return r; },
  (action) => {
    for (let pause = 1; Atomics.load(lock, 0) !== 0 || Atomics.compareExchange(lock, 0, 0, 1); pause *= 2) {
      for (const until = performance.now() + Math.random() * Math.min(pause, 3); performance.now() < until; );
    }
    const r = action(); Atomics.store(lock, 0, 0); return r;
  },
  (action) => { const mine = Atomics.add(lock, 0, 1); while (Atomics.load(lock, 1) !== mine); const r = action(); Atomics.add(lock, 1, 1); return r; },
  (action) => { while (Atomics.exchange(lock, 0, 1)) Atomics.wait(nap, 0, 0, 1); const r = action(); Atomics.store(lock, 0, 0); return r; },
  (action) => {
    while (Atomics.compareExchange(lock, 0, 0, threadId)) if (Atomics.wait(lock, 0, lock[0] || -1, 5000) === 'timed-out') throw new Error('stuck');
    const r = action(); Atomics.store(lock, 0, 0); Atomics.notify(lock, 0); return r;
  },
  (action) => { while (Atomics.exchange(lock, 0, 1)) Atomics.add(lock, 3, 1); const r = action(); Atomics.store(lock, 0, 0); return r; },
]`;

test('correct locks raise no alarm, however they spin, back off or time out', async (context) => {
  const top = "import { threadId } from 'node:worker_threads'; const nap = sharedWords(1);";
  const body = `const locked = ${LOCKS}[context.seed % 6];
    return mapOver(keys, (slot) => locked(() => values[slot]), (slot, value) => locked(() => racySwap(slot, value)));`;
  const { verdict, message, programs } = await checkOne(mapWith(context, body, { top }), { schedules: 1500 });
  assert.equal(verdict, 'pass', message);
  assert.ok(programs > 24);
});

test('a lock that is released by a plain write is sound only if every access is atomic', async (context) => {
  const body = `const locked = (action) => { while (Atomics.compareExchange(lock, 0, 0, 1)); const r = action(); lock[0] = 0; return r; };
    return mapOver(keys, (slot) => locked(() => values[slot]), (slot, value) => locked(() => racySwap(slot, value)));`;
  const subject = mapWith(context, body);
  assert.equal((await checkOne(subject, { memoryModel: 'sc', schedules: 300 })).verdict, 'pass');
  assert.match((await checkOne(subject)).message, /was stale/);
});

test('one seed gives one result, and a token replays it step by step', async (context) => {
  const body = `const { load, store } = captured;
    return mapOver(keys, read, (slot, value) => {
      for (let more = Math.floor(Math.random() * 4) + (Date.now() % 3) + threadId; more > 0; more--) load(lock, more % 4);
      const old = load(values, slot); store(values, slot, value); return old;
    });`;
  const top =
    "import { threadId } from 'node:worker_threads'; const captured = { load: Atomics.load, store: Atomics.store };";
  const subject = mapWith(context, body, { top });
  const [first, second] = [await checkOne(subject), await checkOne(subject)];
  assert.equal(first.verdict, 'violation');
  assert.deepEqual({ ...second, seconds: 0 }, { ...first, seconds: 0 });
  const [replayed] = (await check({ replay: first.replay })).checks;
  assert.deepEqual(replayed.counterexample, first.counterexample);
  assert.equal(replayed.schedules, 1);
});

test('a token passes once the bug is mended', async (context) => {
  const found = await checkOne(mapWith(context, 'return mapOver(keys, read, racySwap);'));
  const subject = mapWith(context, 'return mapOver(keys, read, swap);');
  assert.equal((await check({ subject, replay: found.replay })).checks[0].verdict, 'pass');
});

test('a bug that needs three threads is found only with three', async (context) => {
  const body = `return mapOver(keys, read, (slot, value) => {
    if (Atomics.add(lock, 0, 1) === 2) throw new RangeError('a crowd');
    const old = swap(slot, value); Atomics.sub(lock, 0, 1); return old;
  });`;
  const subject = mapWith(context, body);
  assert.equal((await checkOne(subject, { threads: 2, schedules: 300 })).verdict, 'pass');
  const { verdict, message, counterexample } = await checkOne(subject, { schedules: 20_000 });
  assert.equal(verdict, 'crash');
  assert.match(message, /thread \d, in \w+\(\), threw RangeError: a crowd/);
  assert.match(counterexample.stack, /adapter\.mjs:\d+/);
  assert.deepEqual(
    counterexample.threads.map(({ length }) => length),
    [1, 1, 1],
  );
});

test('a bug that needs four preemptions is found beyond the bound', async (context) => {
  const body = `return mapOver(keys, read, (slot, value) => {
    const tickets = [0, 1, 2].map(() => Atomics.add(lock, 0, 1));
    return tickets[1] === tickets[0] + 2 && tickets[2] === tickets[0] + 4 && Atomics.load(lock, 0) === tickets[0] + 5 && tickets[0] % 3 === 1 ? -1 : swap(slot, value);
  });`;
  const found = await checkOne(mapWith(context, body), { threads: 2, schedules: 100_000 });
  assert.equal(found.verdict, 'violation');
});

test('process.exit is a finding, with its call', async (context) => {
  const subject = mapWith(context, 'return { ...mapOver(keys, read, swap), remove: () => process.exit(7) };');
  const { verdict, message, counterexample } = await checkOne(subject);
  assert.equal(verdict, 'crash');
  assert.match(message, /in remove\(\), called process\.exit\(7\)/);
  assert.equal(callsIn(counterexample).length, 1);
});

test('a loop that touches no shared memory is a livelock, not a hang of the check', async (context) => {
  const subject = mapWith(context, 'return { ...mapOver(keys, read, swap), remove() { for (;;); } };');
  const { cause, message } = await checkOne(subject);
  assert.equal(cause, 'livelock');
  assert.match(message, /in remove\(\) never returned/);
});

test('state that outlives a structure, async set-up and a growing buffer raise no alarm', async (context) => {
  const source = `import { INTEGER_MAP, mapOver } from './parts/slots.mjs';
    const attached = new WeakMap();
    export default {
      name: 'stateful', ...INTEGER_MAP,
      create: async ({ capacity }) => new SharedArrayBuffer(4 * capacity, { maxByteLength: 8 * capacity }),
      async attach(buffer, { capacity }) {
        const words = new Int32Array(buffer);
        if (attached.has(buffer)) throw new Error('attached twice');
        attached.set(buffer, true);
        const grown = (slot) => { buffer.grow(8 * capacity); return capacity + slot; };
        const swap = (slot, value) => Atomics.exchange(words, grown(slot), value);
        return mapOver(words.subarray(0, capacity), (slot) => Atomics.load(words, grown(slot)), swap);
      },
    };`;
  const { verdict, message } = await checkOne(saveAdapter(context, source), { schedules: 200 });
  assert.equal(verdict, 'pass', message);
});

test('a subject whose accesses cannot be seen never passes', async (context) => {
  // (module (import "env" "memory" (memory 1 1 shared)))
  const wasm = [
    0, 97, 115, 109, 1, 0, 0, 0, 2, 16, 1, 3, 101, 110, 118, 6, 109, 101, 109, 111, 114, 121, 2, 3, 1, 1,
  ];
  const instantiate = `const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
    new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array([${wasm}])), { env: { memory } });`;
  const bodies = [
    [`${instantiate} return mapOver(keys, read, swap);`, /WebAssembly/],
    [
      "return mapOver(keys, read, (slot, value) => createHash('md5').update(values) && swap(slot, value));",
      /only while/,
    ],
  ];
  for (const [body, reason] of bodies) {
    const { verdict, message } = await checkOne(
      mapWith(context, body, { top: "import { createHash } from 'node:crypto';" }),
    );
    assert.equal(verdict, 'unknown');
    assert.match(message, reason);
  }
  const idle = `import fc from 'fast-check';
    export default { name: 'idle', kind: 'custom', model: class { one() { return 1; } }, operations: { one: fc.tuple() },
      create: () => new SharedArrayBuffer(4), attach: () => ({ one: () => 1 }) };`;
  assert.match(
    (await checkOne(saveAdapter(context, idle), { schedules: 50 })).message,
    /no access to shared memory/,
  );
});

test('small programs are exhausted, and larger ones are not', async (context) => {
  const two = await checkOne(mapWith(context, 'return mapOver(keys, read, swap);'), {
    threads: 2,
    schedules: 600,
  });
  assert.ok(two.programsExhausted > 0 && two.programsExhausted < two.programs);
  assert.equal(two.exhausted, false);
  assert.equal(two.schedules, 600);
});

test('the counters of a real map show that it was resized and reclaimed', async () => {
  const { verdict, counters } = await checkOne('lockfree-map', { threads: 2 });
  assert.equal(verdict, 'pass');
  assert.ok(counters.resizes > 0 && counters.reclaimed > 0);
});

test('a finding shows what the model allowed, and where each thread stopped', async () => {
  const { counterexample } = await checkOne(join(GALLERY, 'torn-read.mjs'), {
    threads: 2,
    schedules: 30_000,
  });
  const culprit = callsIn(counterexample).find(({ call }) => call === counterexample.culprit);
  assert.equal(culprit.op, 'get');
  assert.ok(counterexample.allowed.length > 1 && !counterexample.allowed.includes(culprit.result));
  assert.ok(counterexample.steps.every(({ action, at }) => action === 'call' || /\.mjs:\d+$/.test(at)));
});
