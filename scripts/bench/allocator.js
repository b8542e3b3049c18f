// Nanoseconds per buffer for each allocator, and the ring's lead, with rounds alternated in one run.
//
//   node scripts/bench/allocator.js [--ms 100] [--rounds 7] [--style fixed] [--rows 64x64,1024x64] [SUBJECT...]
//
// The first subject is the one compared. A subject may be the path of an adapter.
import { parseArgs } from 'node:util';
import { median } from 'simple-statistics';
import { openAllocatorBenchmark } from '#dist/kinds/allocator/bench/index.js';
import { resolveSubject } from '#dist/subjects/reference.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ms: { type: 'string', default: '100' },
    rounds: { type: 'string', default: '7' },
    style: { type: 'string', default: 'fixed,extendable' },
    rows: { type: 'string', default: '64x64,1024x64,1024x1024,65536x64,131072x1024' },
  },
});
const subjects = positionals.length > 0 ? positionals : ['ring', 'heap', 'post-message'];

async function nanosecondsPerBuffer(row) {
  const rigs = [];
  const samples = subjects.map(() => []);
  try {
    for (const name of subjects) {
      rigs.push(await openAllocatorBenchmark(row, { subject: resolveSubject(name), options: {}, seed: 1 }));
    }
    // The first round warms up.
    for (let round = 0; round <= Number(values.rounds); round++) {
      for (const [at, benchmark] of rigs.entries()) {
        const { operations, elapsedMs } = await benchmark.round('throughput', {
          durationMs: Number(values.ms),
        });
        if (round > 0) samples[at].push((elapsedMs * 1e6) / operations);
      }
    }
    return samples.map(median);
  } finally {
    await Promise.all(rigs.map((benchmark) => benchmark.close()));
  }
}

for (const style of values.style.split(',')) {
  for (const shape of values.rows.split(',')) {
    const [bufferSize, maxBuffers] = shape.split('x').map(Number);
    const costs = await nanosecondsPerBuffer({ style, bufferSize, maxBuffers, iterations: 2 ** 30 });
    const cells = costs.map((cost, at) => {
      const ratio = at === 0 ? '' : ` (${(cost / costs[0]).toFixed(2)}x)`;
      return `${subjects[at]} ${cost.toFixed(1)} ns${ratio}`;
    });
    console.log(`${style} ${shape}: ${cells.join(', ')}`);
  }
}
