// Millions of operations a second through each lock and the channel, on one thread and on two.
//
//   node scripts/bench/locks.js
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Barrier, Channel } from '#dist/structures/sync/index.js';
import { lockMutex, unlockMutex } from '#dist/structures/sync/mutex-word.js';
import { lockRead, lockWrite, unlockRead, unlockWrite } from '#dist/structures/sync/rw-lock-word.js';

const OPERATIONS = 3_000_000;

/** Each makes one step. Word 0 is the lock, and word 32 is what it guards. */
const STEPS = {
  mutex: (words) => () => {
    lockMutex(words, 0);
    words[32]++;
    unlockMutex(words, 0);
  },
  'rw-lock, 98% reads': (words) => (turn) => {
    const writing = turn % 50 === 0;
    if (writing) lockWrite(words, 0);
    else lockRead(words, 0);
    if (writing) words[32]++;
    if (writing) unlockWrite(words, 0);
    else unlockRead(words, 0);
  },
  'channel, send and receive': (_, channel) => (turn) => {
    channel.send(turn);
    channel.receive();
  },
};

if (isMainThread) {
  for (const name of Object.keys(STEPS)) {
    const rates = [];
    for (const threads of [1, 2]) {
      const data = {
        name,
        words: new Int32Array(new SharedArrayBuffer(256)),
        channel: Channel.create({ capacity: 1024 }).shared,
        barrier: Barrier.create({ parties: threads }).shared,
      };
      const start = () => once(new Worker(new URL(import.meta.url), { workerData: data }), 'message');
      const times = await Promise.all(Array.from({ length: threads }, start));
      rates.push((threads * OPERATIONS) / Math.max(...times.flat()) / 1000);
    }
    console.log(
      `${name}: ${rates.map((rate) => rate.toFixed(1)).join(' / ')} (${(rates[1] / rates[0]).toFixed(2)}x)`,
    );
  }
} else {
  const step = STEPS[workerData.name](workerData.words, Channel.attach(workerData.channel));
  Barrier.attach(workerData.barrier).wait();
  const start = performance.now();
  for (let turn = 0; turn < OPERATIONS; turn++) step(turn);
  parentPort.postMessage(performance.now() - start);
}
