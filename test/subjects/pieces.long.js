// Each small piece passes `check`, and the same check fails once a bug is planted in it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check } from '#dist/check/check.js';
import { scratch } from '../support/cli.js';
import { plantMutant } from '../support/mutant.js';
import { MUTANTS } from './piece-mutants.js';

for (const subject of new Set(MUTANTS.map((mutant) => mutant.subject))) {
  test(`${subject} passes in both modes`, async () => {
    const { checks } = await check({ subject, threads: 2, seed: 1, schedules: 600 });
    assert.deepEqual(
      checks.map(({ mode, verdict }) => `${mode} ${verdict}`),
      ['explore pass', 'stress pass'],
    );
  });
}

for (const mutant of MUTANTS) {
  test(`exploring ${mutant.subject} finds ${mutant.bug}`, async (t) => {
    const subject = plantMutant(scratch(t), mutant);
    const [found] = (await check({ subject, mode: 'explore', threads: 2, seed: 1, schedules: 200_000 }))
      .checks;
    assert.match(
      `${found.verdict}: ${found.message}`,
      /^violation|^crash: .*(read of freed memory|StalePointerError)/,
    );
  });
}
