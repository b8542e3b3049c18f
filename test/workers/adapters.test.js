import assert from 'node:assert/strict';
import { test } from 'node:test';
import { scratch, threadmill } from '../support/cli.js';

const adapter = (get, create = '') => `export default {
  name: 'mine', kind: 'map', keyType: 'int', valueType: 'int',
  create({ options }) { ${create}; return new Int32Array(new SharedArrayBuffer(4)); },
  attach: (word, { options }) => ({ get() { ${get} }, set() {}, delete() {} }),
};`;

test('all that an adapter prints before it hangs is shown', (context) => {
  const get =
    "console.log('one'); console.error('two'); process.stdout.write('three\\n'); Atomics.wait(word, 0, 0);";
  const cwd = scratch(context, { 'a.mjs': adapter(get) });
  const words = 'run --subject ./a.mjs --threads 1 --keys 4 --timeout 200ms --json';
  const { json, stderr } = threadmill(words.split(' '), { cwd });
  assert.equal(json.findings[0].kind, 'hang');
  assert.match(stderr, /one\ntwo\nthree\n/);
});

test("a scenario's check gives the subject its options, and so does the replay", (context) => {
  const cwd = scratch(context, {
    'a.mjs': adapter('throw new Error(options.word);', "if (!options.word) throw new Error('no options')"),
    's.yaml': 'kind: check\nmodes: [explore]\nsubjects: [{ subject: ./a.mjs, options: { word: reached } }]\n',
  });
  const [{ verdict, replay }] = threadmill(['run', 's.yaml', '--json'], { cwd }).json.checks;
  assert.equal(verdict, 'crash');
  assert.match(
    threadmill(['check', '--replay', replay, '--json'], { cwd }).json.checks[0].message,
    /reached/,
  );
});
