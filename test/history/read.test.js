import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parseEDNString, toEDNStringFromSimpleObject } from 'edn-data';
import fc from 'fast-check';
import { Random } from '#dist/base/random.js';
import { EdnScanner } from '#dist/history/edn.js';
import { JsonScanner } from '#dist/history/json.js';
import { verify } from '#dist/history/verify.js';
import { formatHistory } from '#dist/history/write.js';
import { linearize } from '#dist/linearize/index.js';
import { BUILTIN_MODELS } from '#dist/linearize/models/builtin.js';
import { canonical } from '#dist/linearize/values.js';
import { ROOT, scratch } from '../support/cli.js';
import { corrupt, SPECS, simulate } from '../support/histories.js';

async function verdictOf(context, content, options) {
  const file = join(scratch(context, { h: content }), 'h');
  const [verdict] = (await verify({ files: [file], ...options })).files;
  return JSON.parse(JSON.stringify(verdict).replaceAll(file, 'h'));
}

const ROWS = [
  [0, 'invoke', 'write', 1],
  [0, 'ok', 'write', 1],
  [1, 'invoke', 'read', null],
  [1, 'ok', 'read', 2],
];
const edn = ROWS.map(
  ([p, type, f, value]) => `{:process ${p}, :type :${type}, :f :${f}, :value ${value ?? 'nil'}}`,
);
const json = ROWS.map(([process, type, f, value]) => JSON.stringify({ process, type, f, value }));
const log = ROWS.map(([p, type, f, value]) => `${p}\t:${type}\t:${f}\t${value ?? 'nil'}`);
const each = (lines, wrap) => lines.map(wrap).join('\n');

const SPELLINGS = {
  'EDN, a map on each line': edn.join('\n'),
  'an EDN vector': `[${edn.join('\n')}]`,
  'an EDN list with comments': `; {"not": "json"}\n(${edn.join(' ; why\n')} #_{:process 9 :type :ok})`,
  'EDN records': each(edn, (line) => `#jepsen.history.Op${line}`),
  'an EDN map that holds the history': `{:name "test" :history [${edn.join(' ')}]}`,
  'EDN with odd fields': each(edn, (line) =>
    line.replace(
      '}',
      String.raw` :e [#{1 2} #inst "2020" \] 1/2 1.5M ##NaN #"a\d" "}\"" #object[a.B 0x1f "c"] {[1] a/b}]}`,
    ),
  ),
  'JSON Lines': `${json.join('\n\n')}\n`,
  'JSON Lines with commas and comments': each(json, (line) => `# note\n${line}, // why`),
  'a JSON array with trailing commas': `/* [ */ [${each(json, (line) => line.replace('}', ',},'))}]`,
  'a JSON object that holds the history': `{"format": 1, "history": [${json}]}`,
  'JSON in capitals': json.join('\n').toUpperCase(),
  'JSON with the colons of EDN': json.join('\n').replace(/"([a-z])/g, '":$1'),
  'JSON with unquoted fields': json.join('\n').replace(/"(\w+)":/g, '$1: '),
  'a log in colour': each(log, (line) => `\x1b[32m${line}\x1b[0m`),
  'a bare log': log.join('\n'),
  'a log with spaces': each(log, (line) => `INFO  jepsen.util - ${line.replaceAll('\t', '   ')}`),
  'a log with times and errors': each(
    log,
    (line) => `[2020-01-01 10:00:00,1] INFO jepsen worker 3 - jepsen.util ${line}\t:odd {`,
  ),
};
const ENCODINGS = {
  'UTF-8': (text) => text,
  'a BOM and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'UTF-16 LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

for (const [name, text] of Object.entries(SPELLINGS)) {
  test(`${name} reads the same in every encoding`, async (context) => {
    for (const [encoding, encode] of Object.entries(ENCODINGS)) {
      const { error, operations, explanation, warnings } = await verdictOf(context, encode(text));
      assert.deepEqual(
        [error, operations, explanation?.culprit.result, explanation?.allowed, warnings],
        [undefined, 2, 2, [1], []],
        encoding,
      );
    }
  });
}

const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const FAULTS = [
  ['', /^h:1: the file is empty/],
  ['; nothing\n', /^h:1: the file has only comments/],
  ['[]', /^h:1: the history has no entries/],
  ['\nname,age\n', /^h:2: this is not a history/],
  [`${edn[0]}\n${edn[3]}`, /^h:2: process 1 has a completion \(ok\) with no invocation/],
  [
    `${edn[0]}\n${edn[3].replace('1', '0')}`,
    /^h:2: process 0 completes "read", but on line 1 it invoked "write"/,
  ],
  [`${edn[0]}\n${edn[1].slice(0, -4)}\n`, /^h:2: the entry is cut off/],
  [`[${edn[0]}\n${edn[1]}\n\n`, /^h:2: the file is cut off: the list that opens on line 1/],
  [`${edn[0].slice(0, -1)}\n${edn[1]}`, /^h:2: expected a field or "}".*starts on line 1/],
  [`${json[0]}\n${json[1].slice(0, 17)}`, /^h:2: the entry is cut off/],
  [`${json[0]}\n${json[1].slice(0, 17)}\n`, /^h:2: a string is cut off/],
  [json[0].replaceAll('"', "'"), /^h:1: JSON needs straight double quotes/],
  [`${log[0]}\n0\t:o`, /^h:2: the last line is cut off/],
  [`${log[0]}\n0\t:ok\t:wri`, /^h:2: the last line is cut off/],
  [`${log[0]}\n1\t:invoke\t:cas\t[1 `, /^h:2: the entry is cut off/],
  [`${log[0]}\n0\t:okay\t:write\t1\n`, /^h:2: this entry is cut off or misspelt/],
  [edn[0].replace('invoke', 'invok'), /^h:1: unknown type "invok". Did you mean "invoke"/],
  ['{:type :invoke :f :read}', /^h:1: the entry has no "process" field/],
  ['[1 2]', /^h:1: expected an entry/],
  ['{"format": 2}', /^h:1: this history has format 2/],
  [
    `${edn[0]}\n{:process 1 :type :invoke :f :cas :value 3}`,
    /^h:2: cas needs the value \[expected next\], not 3/,
  ],
  [`${edn[0]}\n${edn[2].replace('read', 'frob')}`, /^h:2: no built-in model has the operation "frob"/],
  [`\n{:value ${nested(100_000)}}`, /^h:2: values are nested deeper than the limit of 64/],
  [`\n{"value": ${nested(100_000)}}`, /^h:2: values are nested deeper than the limit of 64/],
  [`{:value ${'#_ '.repeat(100_000)}}`, /^h:1: values are nested deeper/],
  [`{:value ${'#a '.repeat(100_000)}}`, /^h:1: values are nested deeper/],
  [nested(100_000), /^h:1: values are nested deeper/],
  [`{:value [${'1 '.repeat(1_000_001)}]}`, /^h:1: an entry has more members than the limit/],
];

test('bad input is refused with its line and cause', async (context) => {
  for (const [text, message] of FAULTS) {
    const { verdict, error } = await verdictOf(context, text);
    assert.equal(verdict, 'error', text.slice(0, 200));
    assert.match(error, message);
  }
});

test('a file cut at any point gives a verdict or an error with a line', async (context) => {
  for (const name of ['stale-read.edn', 'late-write.log', 'overdraft.json']) {
    const text = readFileSync(join(ROOT, 'examples/histories', name), 'utf8');
    for (let length = 0; length < text.length; length += 7) {
      const { verdict, error } = await verdictOf(context, text.slice(0, length));
      if (verdict === 'error') assert.match(error, /^h:\d+: /);
      else assert.equal(name, 'late-write.log', 'a list that is never closed is always an error');
    }
  }
});

test("a log's other lines are skipped with a warning", async (context) => {
  const { operations, warnings } = await verdictOf(
    context,
    `INFO jepsen.core - starting\n${log.join('\n')}\n`,
  );
  assert.equal(operations, 2);
  assert.deepEqual(warnings, ['h:1: skipped this line, which is not an entry']);
});

test('integers too large for a double stay distinct', async (context) => {
  for (const lines of [edn, json, log]) {
    const text = lines.join('\n').replace(/(value"?:? ?|write\t|read\t)([12])/g, '$1900719925474099200$2');
    assert.equal((await verdictOf(context, text)).explanation.culprit.result, '9007199254740992002');
  }
});

test('the JSON reader agrees with JSON.parse', () => {
  const agrees = (value) => {
    const text = JSON.stringify(value, null, 1);
    assert.deepEqual(
      JSON.parse(
        JSON.stringify(new JsonScanner(text, 'h').onlyValue(), (_, v) =>
          typeof v === 'bigint' ? Number(v) : v,
        ),
      ),
      JSON.parse(text),
    );
  };
  fc.assert(fc.property(fc.jsonValue({ stringUnit: 'binary' }), agrees), { seed: 1, numRuns: 500 });
});

test('the EDN reader agrees with edn-data', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.integer(), fc.string(), fc.boolean(), fc.constant(null), fc.constant(-1.5)),
      fc.array(tie('value')),
      fc.dictionary(fc.stringMatching(/^[a-z]{1,5}$/), tie('value')),
    ),
  }));
  const agrees = (data) => {
    const text = toEDNStringFromSimpleObject([data]);
    const theirs = parseEDNString(text, { mapAs: 'object', keywordAs: 'string' });
    assert.equal(canonical(new EdnScanner(text, 'h').valueBetween(0, text.length, 1)), canonical(theirs));
  };
  fc.assert(fc.property(value, agrees), { seed: 1, numRuns: 500 });
});

test('a saved history has the verdict that it had in memory', async (context) => {
  for (const [name, spec] of Object.entries(SPECS)) {
    for (let seed = 0; seed < 25; seed++) {
      const random = new Random(seed);
      const operations = simulate(spec, random, { count: 8, crashes: 0.2, step: () => random.below(2) });
      corrupt(spec, random, operations);
      const { verdict } = linearize(BUILTIN_MODELS.get(name)(), operations);
      const saved = await verdictOf(context, formatHistory(operations, name));
      assert.deepEqual([saved.error, saved.verdict, saved.model], [undefined, verdict, name], `seed ${seed}`);
    }
  }
});
