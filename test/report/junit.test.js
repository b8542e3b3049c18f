import assert from 'node:assert/strict';
import { test } from 'node:test';
import { renderJunit } from '#dist/report/junit.js';

test('each outcome is counted, and gets its element', () => {
  const cases = ['pass', 'failure', 'error', 'skipped', 'failure'].map((outcome) => ({
    name: outcome,
    outcome,
    message: 'why',
    seconds: 0.5,
  }));
  const xml = renderJunit('all', [{ name: 'suite', cases }]);
  assert.match(xml, /<testsuites name="all" tests="5" failures="2" errors="1" skipped="1" time="2.500">/);
  assert.match(xml, /<testcase name="pass" classname="suite" time="0.500"\/>/);
  for (const element of ['failure', 'error', 'skipped'])
    assert.ok(xml.includes(`<${element} message="why">`));
});

test('markup and characters that XML cannot hold stay text', () => {
  const name = '"><script>\u001b\uffff\ud800]]>';
  const xml = renderJunit(name, [{ name, cases: [{ name, outcome: 'failure', details: name }] }]);
  for (const raw of ['<script', '\u001b', '\uffff', '\ud800', ']]>']) assert.ok(!xml.includes(raw), raw);
});
