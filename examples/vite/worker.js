import { Channel, LockFreeMap } from 'threadmill/structures';

const JOB_SIZE = 100_000;

function isPrime(number) {
  for (let divisor = 2; divisor * divisor <= number; divisor++) if (number % divisor === 0) return false;
  return number > 1;
}

self.onmessage = ({ data }) => {
  const finished = Channel.attach(data.finished);
  const results = LockFreeMap.attach(data.results);
  // A worker may block.
  for (const job of Channel.attach(data.jobs)) {
    const from = job * JOB_SIZE;
    const primes = Uint32Array.from({ length: JOB_SIZE }, (_, n) => from + n).filter(isPrime);
    results.set(job, { from, to: from + JOB_SIZE - 1, primes, at: new Date() });
    finished.send(job);
  }
  results.close();
  self.close();
};
