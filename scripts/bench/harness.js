// Measures the harness itself: its cost for each operation, and its error on a subject whose speed is known.
//
//   node scripts/bench/harness.js
import { fileURLToPath } from 'node:url';
import { run } from '#dist/bench/run.js';

const { results, findings, system } = await run({
  scenarios: [fileURLToPath(new URL('./harness.yaml', import.meta.url))],
});
for (const { subject, message } of findings) console.error(`${subject}: ${message}`);
process.exitCode = findings.length > 0 ? 1 : 0;

for (const { workload, subject, options, opsPerSec, latencyNs } of results) {
  const nanoseconds = 1e9 / opsPerSec.median;
  if (options) {
    const known = options.microseconds * 1000;
    const [throughput, p50] = [known / nanoseconds, latencyNs.p50 / known].map((ratio) => ratio.toFixed(3));
    console.log(`spinning for ${subject}: throughput ${throughput}x and p50 ${p50}x the true figure`);
  } else {
    console.log(
      `doing nothing, ${workload}: ${nanoseconds.toFixed(2)} ns an operation, p50 ${latencyNs.p50} ns`,
    );
  }
}
console.log(`one clock read: ${system.clockNs} ns`);
