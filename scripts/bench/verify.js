// Times the checker, from reading a file to its verdict. Build first, then:
//
//   node scripts/bench/verify.js [--operations 1000000] [--only recorded|scaling|collections]
//
// Each figure comes from a fresh process and leaves out its start-up, but not the JIT's warm-up.
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Random } from '#dist/base/random.js';
import { verify } from '#dist/history/verify.js';

const SELF = fileURLToPath(import.meta.url);
const RECORDED = fileURLToPath(new URL('../../../shared/data/histories', import.meta.url));
const KEYS = 1000;
const PROCESSES = 16;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { operations: { type: 'string', default: '1000000' }, only: { type: 'string' } },
});

async function measureHere(files) {
  const started = performance.now();
  const result = await verify({ files });
  const seconds = (performance.now() - started) / 1000;
  const verdicts = [...new Set(result.files.map(({ verdict }) => verdict))].sort().join(', ');
  console.log(JSON.stringify({ seconds, megabytes: process.resourceUsage().maxRSS / 1024, verdicts }));
}

/** Prints the median of `runs` runs, and returns its seconds. */
function measure(name, files, runs) {
  const samples = Array.from({ length: runs }, () =>
    JSON.parse(execFileSync(process.execPath, [SELF, ...files])),
  );
  const { seconds, megabytes, verdicts } = samples.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
  console.log(
    `${name.padEnd(36)}${seconds.toFixed(3).padStart(8)} s${megabytes.toFixed(0).padStart(6)} MB  ${verdicts}`,
  );
  return seconds;
}

/** A store of texts: its random calls, and what makes one take effect. */
function texts(random) {
  const store = new Array(KEYS).fill('');
  return {
    call(serial) {
      const f = ['get', 'get', 'put', 'append'][random.below(4)];
      return { f, key: `${random.below(KEYS)}`, value: f === 'get' ? undefined : `v${serial}` };
    },
    apply(call) {
      if (call.f === 'get') call.value = store[call.key];
      else store[call.key] = (call.f === 'append' ? store[call.key] : '') + call.value;
    },
  };
}

/** A stack or a queue, which loses the first item that it takes after the call `losesAfter`. */
const collection = (add, take, losesAfter) => (random) => {
  const items = [];
  const next = () => (take === 'pop' ? items.pop() : items.shift());
  let lost = false;
  return {
    call: (serial) => (random.below(2) ? { f: add, value: serial } : { f: take, serial }),
    apply(call) {
      if (call.f === add) return items.push(call.value);
      if (!lost && call.serial > losesAfter) lost = next() !== undefined;
      call.value = next();
    },
  };
};

/** A history in EDN, in which each call takes effect at some point while it is open. */
function generate(file, operations, structureOf) {
  const random = new Random(1);
  const structure = structureOf(random);
  const open = new Map();
  let text = '';
  const record = (process, type, { f, key, value }) => {
    text += `{:process ${process}, :type :${type}, :f :${f}, ${key ? `:key "${key}", ` : ''}:value ${JSON.stringify(value) ?? 'nil'}}\n`;
    if (text.length < 1 << 20) return;
    appendFileSync(file, text);
    text = '';
  };
  for (let started = 0; started < operations || open.size > 0; ) {
    const process = random.below(PROCESSES);
    const call = open.get(process);
    if (call?.done) {
      record(process, 'ok', call);
      open.delete(process);
    } else if (call) {
      structure.apply(call);
      call.done = true;
    } else if (started++ < operations) {
      open.set(process, structure.call(started));
      record(process, 'invoke', open.get(process));
    }
  }
  appendFileSync(file, text);
}

function measureGenerated(name, operations, structureOf) {
  const folder = mkdtempSync(join(tmpdir(), 'threadmill-bench-'));
  try {
    const file = join(folder, 'history.edn');
    generate(file, operations, structureOf);
    return measure(`${operations.toLocaleString('en-US')} operations, ${name}`, [file], 1);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function recorded() {
  if (!existsSync(RECORDED)) return console.log('skipped the recorded histories: ../shared/data is absent');
  const inFolder = (folder) =>
    readdirSync(join(RECORDED, folder)).map((name) => join(RECORDED, folder, name));
  measure(`${inFolder('etcd').length} etcd logs`, inFolder('etcd'), 5);
  measure('kv/c50-ok', [join(RECORDED, 'kv/c50-ok.txt')], 5);
}

function scaling(most) {
  const [small, large] = [Math.round(most / 10), most].map((operations) =>
    measureGenerated('1,000 keys', operations, texts),
  );
  console.log(`ten times the operations cost ${(large / small).toFixed(1)} times as much`);
}

function collections(operations) {
  for (const [name, add, take] of [
    ['stack', 'push', 'pop'],
    ['queue', 'enqueue', 'dequeue'],
  ]) {
    measureGenerated(name, operations, collection(add, take, Infinity));
    measureGenerated(`lossy ${name}`, operations, collection(add, take, 0.9 * operations));
  }
}

if (positionals.length > 0) await measureHere(positionals);
else {
  for (const [name, part] of Object.entries({ recorded, scaling, collections })) {
    if ((flags.only ?? name) === name) part(Number(flags.operations));
  }
}
