import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { parseInitial } from '#dist/history/initial.js';
import { verify } from '#dist/history/verify.js';
import { scratch } from '../support/cli.js';

async function judge(context, text, options) {
  const file = join(scratch(context, { h: text }), 'h');
  const [verdict] = (await verify({ files: [file], ...options })).files;
  return JSON.parse(JSON.stringify(verdict).replaceAll(file, 'h'));
}

/** Calls one after another, two lines each. A call is `f value`, then `> value` for an `:ok` that differs, or `> :type`. */
function edn(calls) {
  const lines = calls.split(' ; ').flatMap((call, process) => {
    const [, f, value, type = 'ok', answer = value] = /^(\S+) (.*?)(?: > (?::(fail|info)|(.*)))?$/.exec(call);
    const name = f === '-' ? '' : `:f :${f}`;
    return [
      `{:process ${process} :type :invoke ${name} :value ${value}}`,
      `{:process ${process} :type :${type} ${name} :value ${answer}}`,
    ];
  });
  return lines.join('\n');
}

// Each has a place, `$`, for a value that makes it linearizable and one that does not.
const SHAPES = [
  ['a write learns its value', 'write nil > 3 ; read nil > $', '3', 'nil'],
  ['a write completes with another value', 'write 1 > 2 ; read nil > $', '2', '1'],
  ['a write is acknowledged', 'write "a" > "OK" ; read nil > $', '"a"', '"OK"'],
  ['a cas learns its values', 'write 1 ; cas nil > [1 2] ; read nil > $', '2', '1'],
  ['an enqueue learns its value', 'enqueue nil > 4 ; dequeue nil > $', '4', 'nil'],
  ['a push returns the length', 'push 7 > 1 ; pop nil > $', '7', '1'],
  ['an add learns its amount', 'add nil > 5 ; read nil > $', '5', '1'],
  ['a keyed write learns its value', 'write [0 nil] > [0 3] ; read [0 nil] > [0 $]', '3', 'nil'],
  ['a txn learns what it writes', 'txn [[:w :x nil]] > [[:w :x 1]] ; txn nil > [[:r :x $]]', '1', 'nil'],
  ['sets have keys', 'add [0 1] ; add [1 2] ; read [0 nil] > [0 $]', '#{1}', '#{1 2}'],
  ['queues have keys', 'enqueue [0 1] ; enqueue [1 2] ; dequeue [1 nil] > [1 $]', '2', '1'],
  ['locks have keys', 'acquire [0 nil] ; acquire [$ nil]', '1', '0'],
  ['questions have keys', 'add [0 1] ; contains [0 1] > [0 $]', 'true', 'false'],
  ['only the cas shows the keys', 'write [0 1] ; write [1 5] ; cas [0 [$ 2]]', '1', '5'],
  [
    'only a failed read shows the keys',
    'read [0 nil] > :fail ; add [0 1] ; add [1 1] ; remove [$ 1] > [$ true]',
    '1',
    '2',
  ],
  ['a cas is flat', 'write [0 1] ; write [1 5] ; cas [0 $ 2]', '1', '5'],
  ['a read gives its key alone', 'write [:a 1] ; write [:b 2] ; read :a > $', '1', '2'],
  ['a txn has a key', 'txn [0 [[:w :x 1]]] ; txn [1 [[:r :x nil]]] > [1 [[:r :x $]]]', 'nil', '1'],
  ['a txn has no name', '- [[:w :x 1] [:w :y 1]] ; - [[:r :x nil]] > [[:r :x $]]', '1', '2'],
  [
    'a txn is named by what it does',
    'write [0 [[:w 1 2]]] ; read [0 [[:r 1 nil]]] > [0 [[:r 1 $]]]',
    '2',
    '3',
  ],
  [
    'a txn appends',
    'txn [[:append :x 1] [:append :x 2]] ; txn [[:r :x nil]] > [[:r :x $]]',
    '[1 2]',
    '[2 1]',
  ],
  [
    'an empty list is nil',
    'txn [[:r :x nil] [:r :y nil]] > [[:r :x $] [:r :y []]] ; txn [[:append :x 1]]',
    '[]',
    '[1]',
  ],
  ['a list is appended to', 'append 1 ; append 2 ; read nil > $', '[1 2]', '[2]'],
  ['a drain takes all', 'enqueue 1 ; enqueue 2 ; drain nil > $', '[1 2]', '[1]'],
  ['a drain keeps the order', 'enqueue 1 ; enqueue 2 ; drain nil > $', '(1 2)', '[2 1]'],
  [
    'a drain crashes',
    'enqueue 1 ; enqueue 2 ; enqueue 3 ; drain nil > :info ; dequeue nil > 3 ; dequeue nil > $',
    'nil',
    '1',
  ],
  [
    'decimals are exact',
    'write 0.10000000000000000001M ; read nil > $',
    '1.00000000000000000010E-1M',
    '0.1M',
  ],
  [
    'whole decimals are exact',
    'write 9007199254740993M ; read nil > $',
    '9007199254740993.0M',
    '9007199254740992M',
  ],
  ['tags count', 'write #a/x {:n 1} ; read nil > $', '#a/x{:n 1}', '#a/y {:n 1}'],
  ['a tagged value is not its content', 'write #a/x 1 ; read nil > $', '#a/x 1', '1'],
  [
    'instants are times',
    'write #inst "2020-01-01T01:00:00.50+01:00" ; read nil > #inst $',
    '"2020-01-01T00:00:00.5Z"',
    '"2020-01-01T00:00:00.5000001Z"',
  ],
  ['UUIDs have no case', 'write #uuid "AB-01" ; read nil > #uuid $', '"ab-01"', '"ab-02"'],
  ['a map has a namespace', 'write #:a{:b 1} ; read nil > $', '{:a/b 1}', '{:b 1}'],
];

for (const [name, calls, right, wrong] of SHAPES) {
  test(`${name}: ${calls}`, async (context) => {
    const verdictWith = async (value) => {
      const { verdict, error } = await judge(context, edn(calls.replaceAll('$', value)));
      return error ?? verdict;
    };
    assert.deepEqual(
      [await verdictWith(right), await verdictWith(wrong)],
      ['linearizable', 'not-linearizable'],
    );
  });
}

const LAYOUTS = {
  'a vector on each line':
    '[0 :invoke :write 1]\n[0 :ok :write 1]\n[:nemesis :info :kill]\n[1 :invoke :read]\n[1 :ok :read $]',
  'a vector of vectors': '[[0 :invoke :write 1] [0 :ok :write 1] [1 :invoke :read nil] [1 :ok :read $]]',
  'JSON rows': '[0,"invoke","write",1]\n[0,"ok","write",1]\n[1,"invoke","read",{"a":1}]\n[1,"ok","read",$]',
  'notes among the entries': `{:type :info :f :start}\n{:process :clock :type :info :f :skew}\n${edn('write 1 ; read nil > $')}`,
  'whole operations':
    '{"op":"read","result":$,"start":11,"end":20}\n{"op":"write","args":[1],"start":0,"end":10}',
  'whole operations in EDN':
    '{:f :write :value 1 :start 0 :end 1} {:f :write :value 2 :start 2 :end 3 :type :fail} {:f :read :value $ :start 4 :end 5}',
  'times in nanoseconds':
    '{"op":"write","args":[1],"start":1700000000000000002,"end":1700000000000000003}\n' +
    '{"op":"write","args":[2],"start":1700000000000000000,"end":1700000000000000001}\n' +
    '{"op":"read","result":$,"start":1700000000000000004,"end":1700000000000000005}',
  'times as dates':
    '[{"op":"write","input":1,"start":"2020-01-01T01:00:00+01:00"},{"op":"read","output":$,"start":"2020-01-01T00:00:01Z","end":"2020-01-01T00:00:02Z"}]',
  'drains that take turns':
    `${edn('enqueue 1 ; enqueue 2 ; enqueue 3 ; enqueue 4')}\n` +
    '[0 :invoke :drain] [1 :invoke :drain] [0 :ok :drain [$ 3]] [1 :ok :drain [2 4]]',
};

for (const [name, text] of Object.entries(LAYOUTS)) {
  test(`a history of ${name} gets its verdict`, async (context) => {
    for (const [value, expected] of [
      [1, 'linearizable'],
      [2, 'not-linearizable'],
    ]) {
      const { verdict, error } = await judge(context, text.replace('$', value));
      assert.equal(error ?? verdict, expected);
    }
  });
}

const CONTRADICTIONS = [
  [
    edn('write [0 3] ; read [0 nil] > nil'),
    /^h:4: the values are \[key value\] tuples, as on line 3, but this one is nil/,
  ],
  [edn('write [0 3] ; write 4 ; read [0 nil] > [0 3]'), /^h:3: the values are \[key value\] tuples/],
  [
    edn('write 3 ; write 4 ; write 5 ; read [0 nil] > 5'),
    /^h:7: \[0, nil\] is a \[key value\] tuple, but most values are not/,
  ],
  [edn('write [0 3] ; read [0 nil] > [1 3]'), /^h:4: this completes key 1, but line 3 invoked key 0/],
  [edn('write 3 :key 1 ; read nil > 3'), /^h:3: this read has no key, but the write on line 1 has one/],
  [
    edn('write nil > 3 ; write nil > :info ; read nil > 4'),
    /^h:3: this write never completed, so its value is not known/,
  ],
  [edn('add 1 ; contains 1 > nil'), /^h:3: contains returns true or false, not nil/],
  [edn('drain nil > 3'), /^h:1: a drain returns the list/],
  [edn('txn [[:inc :x 1]]'), /^h:1: a txn is a list such as/],
  [edn('- 3'), /^h:1: the entry has no "f" field/],
  ['{"op":"read","start":0,"end":1,"returned":7}', /^h:1: no operation has a "result".*"returned"/],
  [
    '{"op":"read","start":0,"result":1}\n{"op":"read","start":"soon"}',
    /^h:2: an operation has .* its start is "soon"/,
  ],
  [
    '{"op":"read","start":0,"result":1}\n{"process":0,"type":"invoke","f":"read"}',
    /^h:2: this is an invocation/,
  ],
  ['{"process":"a\\n::b","type":"ok","f":"read"}', /^h:1: process a\\u000a::b has/],
];

test('what is not understood, or contradicts the rest, is refused with its line', async (context) => {
  for (const [text, message] of CONTRADICTIONS)
    assert.match((await judge(context, text)).error ?? text, message);
});

test('a completion that disagrees with its invocation is warned of', async (context) => {
  const { warnings } = await judge(context, edn('write 1 > 2'));
  assert.match(warnings[0], /^h:2: write is invoked with 1, but completes with 2/);
});

const CAUSES = [
  [
    'write 5 ; write 6 > :fail ; read nil > 6',
    /^6 comes from the write by process 1 on line 3, which failed on line 4/,
  ],
  ['write [0 5] ; cas [0 [5 6]] > :fail ; read [0 nil] > [0 6]', /^6 comes from the cas by process 1/],
  ['write [1 6] > :fail ; write [0 5] ; read [0 nil] > [0 6]', /^Nothing wrote 6\.$/],
  ['txn [[:append :x 1]] > :fail ; txn [[:r :x nil]] > [[:r :x [1]]]', /^1 comes from the txn by process 0/],
  ['enqueue 1 > :fail ; dequeue nil > 1', /^1 comes from the enqueue/],
  ['append [:k "a"] ; append [:k "b"] > :fail ; get [:k nil] > [:k "ab"]', /^"b" comes from the append/],
  ['read nil > 0 ; write 1', /^Nothing wrote 0\. If it was there at the start, try --initial 0\.$/],
  ['cas [0 1] ; read nil > 1', /try --initial 0\.$/],
  ['txn [[:r :x nil]] > [[:r :x 0]]', /try --initial '\{"x":0\}'\.$/],
  ['add 1 ; read nil > 11', /try --initial 10\.$/],
  ['read nil > 1 ; write 1', /^1 is first written later, by the write by process 1 on line 3/],
  ['add 1 ; add 2 ; read nil > #{2}', /^It lacks 1, which was there after the add by process 0 on line 1/],
  ['write 1 ; write 2 ; read nil > 1', /^$/],
];

test('an explanation says where the value came from', async (context) => {
  for (const [calls, cause] of CAUSES) {
    const { explanation, error } = await judge(context, edn(calls));
    assert.match(error ?? (explanation.causes ?? []).join(' '), cause, calls);
  }
});

test("an explanation has the model's own message", async (context) => {
  class Account {
    withdraw(amount) {
      throw new Error(`${amount} is too much`);
    }
  }
  const steps = { init: () => 0, step: (_, { value }) => ({ ok: false, message: `${value} is too much` }) };
  for (const model of [Account, steps]) {
    const { explanation } = await judge(context, edn('withdraw 9'), { model });
    assert.deepEqual(explanation.causes, ['The model says: 9 is too much']);
  }
});

test("a user's model is given what follows a tag, and --initial may have a tag", async (context) => {
  const model = { init: () => 0, step: (state, { value }) => [value.n === 1, state] };
  assert.equal((await judge(context, edn('put #a/b {:n 1}'), { model })).verdict, 'linearizable');
  const options = { model: 'register', initial: parseInitial('#uuid "AB"') };
  assert.equal((await judge(context, edn('read nil > #uuid "ab"'), options)).verdict, 'linearizable');
});
