// The ordered maps on `read-heavy` at two threads: their throughput, and how an operation's cost grows with the keys.
//
//   node scripts/bench/ordered-maps.js
import { run } from '#dist/bench/run.js';

const SUBJECTS = ['skip-map', 'btree-map'];

/** Each subject's operations a second. */
async function measure(keys) {
  const { results, findings } = await run({
    scenarios: ['read-heavy'],
    subjects: SUBJECTS,
    threads: 2,
    keys,
    duration: 200,
    runs: 5,
    latency: false,
  });
  if (findings.length > 0) throw new Error(`${findings[0].subject}: ${findings[0].message}`);
  return Object.fromEntries(results.map(({ subject, opsPerSec }) => [subject, opsPerSec.median]));
}

const [usual, small, large] = [await measure(65_536), await measure(100_000), await measure(1_000_000)];
for (const subject of SUBJECTS) {
  const millions = (rates) => (rates[subject] / 1e6).toFixed(2);
  console.log(
    `${subject}: ${millions(usual)} million operations a second at 65,536 keys, ${millions(small)} at 100,000 and ${millions(large)} at a million, where one costs ${(small[subject] / large[subject]).toFixed(2)}x as much`,
  );
}
