// The sharded map and the trie against one mutex, and how their cost grows with the number of keys.
//
//   node scripts/bench/hash-maps.js [milliseconds a run]
import { run } from '#dist/bench/run.js';

const duration = Number(process.argv[2] ?? 300);
const SUBJECTS = ['sharded-map', 'trie-map'];

/** Each subject's operations a second on `read-heavy`, with two threads. */
async function measure(subjects, keys) {
  const { results, findings } = await run({
    scenarios: ['read-heavy'],
    subjects,
    keys,
    threads: [2],
    duration,
    runs: 7,
  });
  for (const { subject, message } of findings) throw new Error(`${subject}: ${message}`);
  return Object.fromEntries(results.map(({ subject, opsPerSec }) => [subject, opsPerSec.median]));
}

const millions = (rate) => `${(rate / 1e6).toFixed(1)} million a second`;
const base = await measure([...SUBJECTS, 'mutex-map'], 65_536);
const small = await measure(SUBJECTS, 100_000);
const large = await measure(SUBJECTS, 1_000_000);

console.log(`mutex-map: ${millions(base['mutex-map'])}`);
for (const subject of SUBJECTS) {
  const [gain, growth] = [base[subject] / base['mutex-map'], small[subject] / large[subject]];
  console.log(
    `${subject}: ${millions(base[subject])}, ${gain.toFixed(2)}x mutex-map; ${growth.toFixed(2)}x the cost at ten times the keys`,
  );
}
