import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { checkResult } from '#dist/results/check.js';
import { gateResult } from '#dist/results/gate.js';
import { runResult } from '#dist/results/run.js';
import { stressResult } from '#dist/results/stress.js';
import { verifyResult } from '#dist/results/verify.js';

const SCHEMAS = {
  run: runResult,
  check: checkResult,
  stress: stressResult,
  gate: gateResult,
  verify: verifyResult,
};
const saved = (command) =>
  JSON.parse(readFileSync(new URL(`../released/format-1/${command}.json`, import.meta.url), 'utf8'));

for (const [command, schema] of Object.entries(SCHEMAS)) {
  test(`the schema of ${command} takes a released result whole, with fields that it does not know`, () => {
    const document = { ...saved(command), later: { added: 1 } };
    assert.deepEqual(schema.parse(document), document);
  });
}

test('the schemas of check and stress tell their results apart', () => {
  assert.equal(checkResult.safeParse(saved('stress')).success, false);
  assert.equal(stressResult.safeParse(saved('check')).success, false);
});
