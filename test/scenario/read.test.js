import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { resolveWorkloads, WORKLOAD_KINDS } from '#dist/bench/workloads.js';
import { mapWorkload } from '#dist/kinds/map/bench/workload.js';
import { overrideLayer, readAssignments } from '#dist/scenario/overrides.js';
import { builtinScenarioNames, readScenario } from '#dist/scenario/read.js';
import { scenarioJsonSchema } from '#dist/scenario/schema.js';
import { OUTSIDE_DATA, ROOT, scratch, skipWithoutData } from '../support/cli.js';

function load(path, { flags = {}, assignments = [] } = {}) {
  const { layer, properties } = readAssignments(assignments);
  const top = [layer, overrideLayer(flags)];
  const scenario = readScenario(
    path,
    properties,
    top.flatMap(({ settings }) => Object.keys(settings)),
  );
  const workloads = resolveWorkloads(scenario.workloads, top).map((workload) => ({
    ...workload,
    ...(workload.kind === 'map' && mapWorkload(workload)),
  }));
  return { ...scenario, workloads, workload: workloads[0] };
}

const loadText = (t, name, content, options) => load(join(scratch(t, { [name]: content }), name), options);
const shares = ({ mix }) => Object.fromEntries(Object.entries(mix).filter(([, share]) => share > 0));

const SAMPLES = {
  'mine.yaml':
    '# mine\nkeys: 10k\nduration: 2s\nvalueSize: 1KiB\nthreads: 1,4\nmix:\n  read: 95%\n  update: 5%\n',
  'mine.json':
    '// mine\n{ "keys": 1e4, "duration": "2s", "valueSize": 1024, "threads": [1, 4,],\n"mix": { "read": 0.95, "update": 0.05 }, }\n',
  mine: 'keys: 10_000\nduration: 2000ms\nvalueSize: 1024\nthreads: [1, 4]\nmix: read=95,update=5\n',
};

for (const [name, text] of Object.entries(SAMPLES)) {
  test(`${name} reads the same with a BOM, in UTF-16 and with CRLF`, (t) => {
    const crlf = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    for (const content of [text, crlf, Buffer.from(crlf, 'utf16le'), Buffer.from(crlf, 'utf16le').swap16()]) {
      const { name: read, workload } = loadText(t, name, content);
      const { keys, durationMs, valueSize, threads } = workload;
      assert.deepEqual([read, keys, durationMs, valueSize, threads], ['mine', 10_000, 2000, 1024, [1, 4]]);
      assert.deepEqual(shares(workload), { read: 0.95, update: 0.05 });
    }
  });
}

const bomb = [
  'a0: &a0 [x, x, x, x]',
  ...[1, 2, 3, 4, 5, 6, 7, 8].map((n) => `a${n}: &a${n} [${`*a${n - 1},`.repeat(9)}]`),
];

const FAULTS = [
  [
    'a.yaml',
    'keys: 1\n\n\nmix: { read: 90, insert: 5 }',
    /a.yaml:4: the mix adds up to 95, not 100 \(read 90, insert 5\)/,
  ],
  ['a.yaml', 'keys: 1\ntreads: 2', /:2: unknown field "treads". Did you mean "threads"\?/],
  [
    'a.yaml',
    'subjects:\n  - ring\n  - { subject: heap, lable: x }',
    /:3: unknown field "lable". Did you mean "label"/,
  ],
  ['a.yaml', 'mix: { raed: 100 }', /unknown operation "raed". Did you mean "read"/],
  ['a.yaml', 'mix: { read: 110, insert: -10 }', /-10 is not a share for insert/],
  ['a.yaml', 'distribution: zipf ian', /:1: distribution: .* Did you mean "zipfian"/],
  ['a.yaml', 'threads: [1, 10000]', /threads: 10000 is not a whole number from 1 to 256/],
  ['a.yaml', 'duration: 500', /500 is not a duration with its unit/],
  ['a.yaml', 'keys:', /keys: it has no value. Give a whole number/],
  ['a.yaml', 'keys: 1\nkeys: 2', /:2: not valid YAML/],
  ['a.yaml', 'keys: 20M\nvalueSize: 1MiB', /:2: valueSize: .* over the limit of 2GiB/],
  ['a.yaml', 'keys: 1\nstyle: fixed', /:2: style: it has no meaning for kind: map/],
  ['a.yaml', 'mix: { remove: 100 }\nprefill: 0', /:2: prefill: the mix removes more than it inserts/],
  ['a.yaml', 'ops: fill', /"ops: fill" needs/],
  ['a.yaml', 'use: read-hevy', /Did you mean "read-heavy"/],
  ['a.yaml', 'floors:\n  - { of: base }', /:2: floors: a floor needs one of atLeast and atMost/],
  ['a.yaml', 'floors:\n  - { atLeast: 2 }', /:2: of: it has no value/],
  ['a.yaml', '# nothing', /holds no settings/],
  ['a.yaml', '- keys', /expected fields such as/],
  ['a.yaml', '['.repeat(500_000), /nested deeper than the limit of 32/],
  ['a.yaml', bomb.join('\n'), /aliases expand past the limit/],
  ['a.yaml', 'subjects: &a [{ subject: x, options: { a: *a } }]', /aliases/],
  ['a.yaml', 'a: 1\n'.repeat(100_000), /limit of 50,000 tokens/],
  ['a.yaml', '#'.repeat(2 ** 20 + 1), /larger than the limit of 1 MiB/],
  ['a.json', '{\n"keys": 1,\n"keys": 2 }', /:3: the field "keys" is given twice/],
  ['a.json', '{\n"keys": 1,\n"runs": 0 }', /:3: runs: 0 is not a whole number/],
  ['a.json', '{ "keys": 1', /not valid JSON: close brace expected at the end of the file/],
  ['a.json', '['.repeat(500_000), /nested deeper than the limit of 32/],
  ['a.json', '{ "format": 1, "results": [] }', /this is a result, not a scenario/],
  [
    'w',
    'recordcount=1\nworkload=site.ycsb.workloads.TimeSeriesWorkload',
    /w:2: .*TimeSeriesWorkload is not supported/,
  ],
  ['w', 'recordcount=many', /w:1: recordcount: "many" is not a whole number/],
  ['w', 'recordcount=1\nrequestdistribution=pareto', /w:2: requestdistribution: "pareto" is not one of/],
  ['w', 'recordcount=1\nseekproportion=0.2', /w:2: "seekproportion" is not a proportion that can be run/],
  ['w', 'recordcount=1\nupdateproprtion=0', /w:2: .* Did you mean "updateproportion"/],
  ['w', 'recordcount=1\nread_proportion=0', /w:2: .* Did you mean "readproportion"/],
  ['w', 'recordcount=1\ndotransactions=false', /w:2: dotransactions asks for YCSB's load phase/],
  ['w', 'recordcount=1\nthreadcount=500', /w:2: threadcount: "500" is not a whole number from 1 to 256/],
  ['w', 'db.passwd=hunter2', /^(?!.*hunter2).*sets none of YCSB's properties/],
  ['a.yaml', Buffer.from('title: Größe', 'latin1'), /:1: this line is not valid UTF-8/],
  ['a.yaml', bomb.join('\n').replace('x, x, x, x', ''), /a.yaml:5: aliases expand past the limit/],
  ['a.yaml', `a: &a ${'x'.repeat(100_000)}\nb: [${'*a,'.repeat(20)}]`, /:2: aliases expand past the limit/],
  ['w', 'readproportion=0\nupdateproportion=0', /every proportion is 0/],
];

for (const [name, text, message] of FAULTS) {
  test(`${JSON.stringify(String(text).slice(0, 50))} is refused with its cause`, (t) => {
    assert.throws(() => loadText(t, name, text), { name: 'InputError', message });
  });
}

test('a workload starts from the scenario, and flags override both', (t) => {
  const text = 'keys: 5\nruns: 2\nworkloads:\n  - use: rapid-grow\n  - { name: b, keys: 7, ops: 9 }';
  const [a, b] = loadText(t, 'a.yaml', text, { flags: { runs: 3 } }).workloads;
  assert.deepEqual(
    [a.name, a.keys, a.ops, a.runs, b.keys, b.ops, b.durationMs],
    ['rapid-grow', 5, 'fill', 3, 7, 9, undefined],
  );
});

test('a duration replaces a number of operations, and the other way round', () => {
  const limits = ({ workload }) => [workload.durationMs, workload.ops];
  assert.deepEqual(limits(load('rapid-grow', { flags: { duration: '1s' } })), [1000, undefined]);
  assert.deepEqual(limits(load('read-heavy', { flags: { ops: '1k' } })), [undefined, 1000]);
  assert.deepEqual(limits(load('read-heavy', { flags: { ops: 5, duration: 7 } })), [7, 5]);
});

test("YCSB's proportions are weights, and a missing property takes YCSB's default", (t) => {
  const text =
    'recordcount = 50\nreadproportion: 3\nupdateproportion=1 # a quarter\nfieldcount=4\ntable=users\nthreadcont=4';
  const { workload, warnings } = loadText(t, 'w', text);
  assert.deepEqual(shares(workload), { read: 0.75, update: 0.25 });
  assert.deepEqual(
    [workload.keys, workload.valueSize, workload.distribution, workload.threads],
    [50, 400, 'uniform', [1]],
  );
  assert.match(warnings[0], /w:5: the property "table" is ignored/);
  assert.match(warnings[1], /Did you mean "threadcount"/);
  assert.deepEqual(shares(loadText(t, 'w', 'recordcount=1').workload), { read: 0.95, update: 0.05 });
});

test("a YCSB file may be Latin-1, name go-ycsb's workload, delete, and spell numbers as Java does", (t) => {
  const text =
    '! Größe\nworkload=core\nrecordcount=+0100\nreadproportion=5.E-1d\nupdateproportion=-0.0\ninsertproportion=.25F\n' +
    'deleteproportion=0x1p-2\nseekproportion=0\ntarget=-1\nmaxexecutiontime=-1\noperationcount=1\\\n  000';
  const { workload } = loadText(t, 'w', Buffer.from(text, 'latin1'));
  assert.deepEqual(shares(workload), { read: 0.5, insert: 0.25, remove: 0.25 });
  assert.deepEqual(
    [workload.keys, workload.ops, workload.rate, workload.durationMs],
    [100, 1000, undefined, undefined],
  );
});

test('exponential and hotspot each take their own properties', (t) => {
  const hot = (lines) => {
    const { hotKeys, hotOps } = loadText(
      t,
      'w',
      `hotspotdatafraction=0.1\nexponential.percentile=90\n${lines}`,
    ).workload;
    return [hotKeys, hotOps];
  };
  assert.deepEqual(hot('requestdistribution=hotspot'), [0.1, 0.8]);
  assert.deepEqual(hot('requestdistribution=exponential'), [0.8571428571, 0.9]);
});

test('no limit applies to a property that a flag replaces', (t) => {
  const text =
    'recordcount=1000000000\nthreadcount=500\nmaxexecutiontime=999999\nfieldlength=99999999\nseekproportion=1';
  const flags = { keys: 10, threads: 2, ops: 5, valueSize: 8, mix: 'read=100' };
  const { keys, threads, ops, valueSize } = loadText(t, 'w', text, { flags }).workload;
  assert.deepEqual([keys, threads, ops, valueSize], [10, [2], 5, 8]);
});

test('the value of an ignored property is never shown', (t) => {
  const text = 'recordcount=1\ndb.passwd=hunter2\ninsertorder=hunter2\nkey=\nhunter2';
  const { warnings } = loadText(t, 'w', text, { assignments: ['token=hunter2'] });
  assert.match(warnings[0], /w:2: the property "db.passwd" is ignored/);
  assert.doesNotMatch(warnings.join(), /hunter2/);
  assert.throws(() => load('ycsb-a', { assignments: ['token:hunter2'] }), /"token..." is not key=value/);
});

test("a YCSB file's description says that zipfian is hotter than YCSB's, and a default share is told", (t) => {
  const text = 'recordcount=1\nrequestdistribution=zipfian\nreadproportion=1';
  const { description, warnings } = loadText(t, 'w', text);
  assert.match(description, /hotter than YCSB's.*ycsb-zipfian/);
  assert.match(warnings[0], /updateproportion is not set, so it is 0.05/);
  assert.doesNotMatch(
    loadText(t, 'w', text, { flags: { distribution: 'ycsb-zipfian' } }).description,
    /hotter/,
  );
});

test('-p overrides a YCSB file, a built-in scenario, and a field of either', (t) => {
  const assignments = ['recordcount=2k', 'updateproportion=1.5', 'runs=9'];
  const file = loadText(t, 'w', 'recordcount=1\nreadproportion=0.5\nupdateproportion=0.5', { assignments });
  for (const { workload } of [file, load('ycsb-a', { assignments })]) {
    assert.deepEqual(
      [workload.keys, workload.runs, shares(workload)],
      [2000, 9, { read: 0.25, update: 0.75 }],
    );
  }
  assert.deepEqual(load('primitives', { assignments: ['only=[pin, tag]'] }).workload.settings.only, [
    'pin',
    'tag',
  ]);
  assert.throws(() => load('ycsb-a', { assignments: ['recordcount'] }), /not key=value/);
});

test("YCSB's own files mean what the built-in scenarios do", { skip: skipWithoutData }, () => {
  for (const letter of 'abcdef') {
    const { workload, warnings } = load(join(OUTSIDE_DATA, 'ycsb', `workload${letter}`));
    const builtin = load(`ycsb-${letter}`).workload;
    for (const field of ['mix', 'distribution', 'valueSize', 'prefill'])
      assert.deepEqual(workload[field], builtin[field]);
    assert.deepEqual([workload.keys, workload.ops, warnings], [1000, 1000, []]);
  }
});

test('every built-in scenario reads, and has a title', () => {
  for (const name of builtinScenarioNames()) assert.ok(load(name).title, name);
});

test('the published JSON Schema is current (node scripts/schema.js writes it)', () => {
  const published = JSON.parse(readFileSync(join(ROOT, 'schema/scenario.schema.json'), 'utf8'));
  assert.deepEqual(published, JSON.parse(JSON.stringify(scenarioJsonSchema(WORKLOAD_KINDS))));
});
