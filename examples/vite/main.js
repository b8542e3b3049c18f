// Workers take jobs from one channel, put each result in a shared map, and report it on another channel.
// The page waits with the async forms, so it never blocks. Run it with `npm install && npm run dev`.
import { Channel, LockFreeMap } from 'threadmill/structures';

const JOBS = 10;
const WORKERS = 2;

async function countPrimes() {
  const jobs = Channel.create({ capacity: JOBS });
  const finished = Channel.create({ capacity: JOBS });
  const results = LockFreeMap.create({ maxBytes: 1 << 24 });

  for (let n = 0; n < WORKERS; n++) {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    worker.postMessage({ jobs: jobs.shared, finished: finished.shared, results: results.shared });
  }
  for (let job = 0; job < JOBS; job++) await jobs.sendAsync(job);
  jobs.close();

  let total = 0;
  for await (const job of finished.valuesAsync({ signal: AbortSignal.timeout(60_000) })) {
    const { from, to, primes, at } = results.remove(job);
    const item = document.createElement('li');
    item.textContent = `${at.toLocaleTimeString()}: ${primes.length} primes from ${from} to ${to}`;
    document.querySelector('#results').append(item);
    total += primes.length;
    if (document.querySelectorAll('li').length === JOBS) finished.close();
  }
  return `Done: ${total} primes.`;
}

const outcome = await countPrimes().catch((error) => `Failed: ${error.message}`);
document.querySelector('#status').textContent = outcome;
