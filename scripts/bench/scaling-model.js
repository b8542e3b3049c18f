// Checks the model of `profile` against real runs: do the maps that it expects to scale on two threads do so?
import { sampleRankCorrelation } from 'simple-statistics';
import { planRun } from '#dist/bench/plan.js';
import { run } from '#dist/index.js';
import { profile } from '#dist/profile/profile.js';

const plan = await planRun({ scenarios: ['scripts/publish/counts.yaml'], threads: 2, seed: 1 });
const { profiles } = await profile(plan, { countsOnly: true });
const modelled = profiles.filter(({ scaling }) => scaling);
const { results } = await run({
  scenario: 'read-heavy',
  subjects: modelled.map(({ subject }) => subject),
  ...{ threads: [1, 2], duration: 100, runs: 5, forks: 1, latency: false, seed: 1 },
});

const rows = modelled
  .map(({ subject, scaling, perOperation }) => {
    const [one, two] = [1, 2].map(
      (threads) => results.find((row) => row.subject === subject && row.threads === threads).opsPerSec.median,
    );
    const withTransfers = 2e9 / (1e9 / one + perOperation.lineTransfers * scaling.transferNs);
    return {
      subject,
      writes: scaling.busiestLineWrites,
      busiest: Math.min(2 * one, scaling.mostOpsPerSec) / one,
      all: Math.min(withTransfers, scaling.mostOpsPerSec) / one,
      measured: two / one,
    };
  })
  .sort((a, b) => a.writes - b.writes);

const print = (first, ...rest) =>
  console.log(first.padEnd(14) + rest.map((cell) => cell.padStart(16)).join(''));
print('', 'writes that move', 'speed-up by', 'speed-up by', 'speed-up');
print('', 'the busiest line', 'that line', 'all transfers', 'measured');
for (const { subject, writes, busiest, all, measured } of rows)
  print(subject, writes.toFixed(4), ...[busiest, all, measured].map((ratio) => `${ratio.toFixed(2)}x`));
const agreement = (read) =>
  sampleRankCorrelation(
    rows.map(read),
    rows.map(({ measured }) => measured),
  ).toFixed(2);
console.log(
  `rank correlation with the measured speed-up: ${agreement(({ writes }) => -writes)} by the busiest line, ` +
    `${agreement(({ all }) => all)} by all transfers`,
);
