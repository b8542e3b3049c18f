import assert from 'node:assert/strict';
import { once } from 'node:events';
import test from 'node:test';
import { Worker } from 'node:worker_threads';

// Each snippet, and the kinds of access that it must be seen to make.
const SNIPPETS = {
  'new Int32Array(buffer)[1]++': 'Read Write',
  'new Int32Array(buffer)[8]': '',
  'new Int32Array(buffer)[-1]': '',
  'new Float64Array(buffer, 8, 2).fill(1.5, -1)': 'Write',
  'new BigInt64Array(buffer).reverse()': 'Read Write',
  'Atomics.add(new BigInt64Array(buffer), 1, 5n)': 'Add',
  'Atomics.compareExchange(new Uint8Array(buffer).subarray(4).subarray(1), 0, 74, 1)': 'CompareExchange',
  'Atomics.load(new Int32Array(buffer), 99)': '',
  'new Uint16Array(buffer).set([1, 2, 3], 2)': 'Write',
  'new Uint16Array(buffer).set([1, 2, 3], 14)': '',
  'new Uint8Array(buffer).set(new Uint8Array(buffer, 0, 20), 3)': 'Read Write',
  'Uint8Array.prototype.set.call(new Uint8Array(buffer), new Int32Array([300]))': 'Write',
  'new Int32Array(buffer).copyWithin(5, 1)': 'Read Write',
  'new Int32Array(buffer).slice(1, -2)': 'Read',
  'new Int8Array(buffer).sort()': 'Read Write',
  'new Uint8Array(buffer).map((byte) => byte + 1)': 'Read',
  'new Uint8Array(buffer).findIndex((byte) => byte > 80)': 'Read',
  'new Uint32Array(new Uint8Array(buffer))': 'Read',
  'String.fromCharCode.apply(null, new Uint8Array(buffer, 2, 5))': 'Read',
  'JSON.stringify(new Uint8Array(buffer, 0, 2))': 'Read',
  'new (class extends Int32Array { second() { return this[1]; } })(buffer).second()': 'Read',
  '((view) => new view.constructor(view.buffer, 4))(new Int32Array(buffer))[0]': 'Read',
  '((view) => [ArrayBuffer.isView(view), view instanceof Int32Array, view.constructor === Int32Array, view.byteOffset, view.length, 6 in view])(new Int32Array(buffer, 8))':
    '',
  'new DataView(buffer, 3).setFloat64(1, 2.5, true)': 'Write',
  'new DataView(buffer).getUint16(31)': '',
  'new DataView(buffer).getBigInt64(3)': 'Read',
  'new TextDecoder().decode(new Uint16Array(buffer, 2, 4))': 'Read',
  'JSON.stringify(new TextEncoder().encodeInto("añb€", new Uint8Array(buffer, 4, 6)))': 'Write',
  'Buffer.from(buffer, 4).toString("hex", 2, 9)': 'Read',
  'Buffer.from(buffer).write("héllo", 28, "utf8")': 'Write',
  'Buffer.from(buffer).write("hi", 2, 3, "utf16le")': 'Write',
  'Buffer.from(buffer).subarray(8).writeInt32LE(-2, 1)': 'Read Write',
  'Buffer.from(buffer).fill("ab", 3, 10)': 'Write',
  'Buffer.from(buffer).fill(new Uint8Array(buffer, 0, 4), 8, 12)': 'Read Write',
  'Buffer.from("abcdef").copy(Buffer.from(buffer), 29, 1)': 'Write',
  'Buffer.from(buffer).copy(Buffer.from(buffer), 2, 0, 9)': 'Read Write',
  'Buffer.from("AHO").equals(new Uint8Array(buffer, 0, 3))': 'Read',
  'Buffer.concat([Buffer.from(buffer, 0, 2), new Uint8Array(buffer, 8, 2)])': 'Read',
  'Buffer.from(new Uint8Array(buffer, 1, 3))': 'Read',
  'Buffer.isBuffer(Buffer.from(buffer))': '',
};

test('intercepted views behave as real ones, and every access is seen', async () => {
  const workerData = Object.keys(SNIPPETS);
  const worker = new Worker(new URL('./fixtures/intercepted.js', import.meta.url), {
    workerData,
    execArgv: [],
  });
  const [outcomes] = await once(worker, 'message');
  for (const [at, [unshared, shared]] of outcomes.entries()) {
    const snippet = workerData[at];
    assert.deepEqual({ snippet, ...shared }, { snippet, ...unshared, seen: SNIPPETS[snippet] });
  }
});
