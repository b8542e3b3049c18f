import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkJunit } from '#dist/report/check/junit.js';
import { renderJunit } from '#dist/report/junit.js';
import { stressJunit } from '#dist/report/soak/junit.js';

test('each outcome is counted, and gets its element', () => {
  const cases = ['pass', 'violation', 'crash', 'skipped', 'regression'].map((verdict) => ({
    name: verdict,
    verdict,
    message: 'why',
    seconds: 0.5,
  }));
  const xml = renderJunit('suite', cases);
  assert.match(
    xml,
    /<testsuites name="threadmill suite" tests="5" failures="2" errors="1" skipped="1" time="2.500">/,
  );
  assert.match(xml, /<testcase name="pass" classname="suite" time="0.500"\/>/);
  for (const element of ['failure', 'error', 'skipped'])
    assert.ok(xml.includes(`<${element} message="why">`));
});

test('markup and characters that XML cannot hold stay text', () => {
  const name = '"><script>\u001b\uffff\ud800]]>';
  const xml = renderJunit(name, [{ name, verdict: 'violation', details: name }]);
  for (const raw of ['<script', '\u001b', '\uffff', '\ud800', ']]>']) assert.ok(!xml.includes(raw), raw);
});

test('an undecided or interrupted check or soak is an error', () => {
  const checks = [{ subject: 'a', mode: 'explore', verdict: 'unknown', message: 'why', notes: [] }];
  for (const junit of [checkJunit, stressJunit]) {
    assert.match(junit({ checks, skipped: [] }), /errors="1" skipped="0".*<error message="why">/s);
    assert.match(junit({ checks: [], skipped: [], interrupted: true }), /errors="1"/);
  }
});

test('no two cases share a name', () => {
  const cases = ['a', 'a', 'a #2', 'a', '\ud800', '\ud801'].map((name) => ({ name, verdict: 'pass' }));
  assert.equal(new Set(renderJunit('check', cases).match(/<testcase name="[^"]*"/g)).size, 6);
});
