import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { openPage } from '../../support/browser.js';
import { ROOT } from '../../support/cli.js';

const WORKER = `
  import { RingAllocator } from '/dist/structures/ring/index.js';
  import { Barrier, Channel, Mutex, RwLock } from '/dist/structures/sync/index.js';
  onmessage = ({ data }) => {
    const [ring, channel] = [RingAllocator.attach(data.ring), Channel.attach(data.channel)];
    const guards = [Mutex.attach(data.mutex).lock(), RwLock.attach(data.lock).write()];
    postMessage('ready');
    Barrier.attach(data.barrier).wait();
    // Each lock stays held until a little after the page has asked for it.
    for (const guard of guards) {
      Channel.attach(data.gate).receive();
      Channel.create({ capacity: 1 }).receive(20);
      guard.release();
    }
    for (let turn = 0; turn < 20; turn++) {
      const buffer = ring.fixed(2000);
      buffer.write(String(turn % 10).repeat(turn * 100));
      channel.send(buffer.transfer());
    }
    channel.close();
  };`;

/** Serves the worker and the built library, with the headers that allow shared memory. */
async function serve(context) {
  const server = createServer(async ({ url }, response) => {
    response.setHeader('Cross-Origin-Opener-Policy', 'same-origin');
    response.setHeader('Cross-Origin-Embedder-Policy', 'require-corp');
    response.setHeader('Content-Type', url.endsWith('.js') ? 'text/javascript' : 'text/html');
    if (url.startsWith('/dist/')) response.end(await readFile(join(ROOT, url)));
    else response.end(url === '/worker.js' ? WORKER : '');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context.after(() => server.close());
  return `http://127.0.0.1:${server.address().port}/`;
}

test("a page's main thread waits at the locks, the barrier and the channel, and reads ring buffers", {
  timeout: 60_000,
}, async (context) => {
  const { page, errors } = await openPage(context, await serve(context));
  const seen = await page.evaluate(async () => {
    const { RingAllocator } = await import('/dist/structures/ring/index.js');
    const { Barrier, Channel, Mutex, RwLock } = await import('/dist/structures/sync/index.js');
    const worker = new Worker('/worker.js', { type: 'module' });
    const [channel, gate] = [Channel.create({ capacity: 2 }), Channel.create({ capacity: 1 })];
    const [ring, mutex, lock] = [RingAllocator.create(), Mutex.create(), RwLock.create()];
    const barrier = Barrier.create({ parties: 2 });
    const all = Object.entries({ channel, gate, ring, mutex, lock, barrier });
    worker.postMessage(Object.fromEntries(all.map(([name, { shared }]) => [name, shared])));
    // A worker gets its first message only while the page's event loop runs.
    await new Promise((resolve) => worker.addEventListener('message', resolve));
    barrier.wait();
    const refused = [mutex.tryLock(5), lock.tryRead(5), channel.receive(5)].every((got) => got === undefined);
    gate.send(0);
    mutex.lock().release();
    gate.send(0);
    lock.read().release();
    return { refused, texts: [...channel].map((offset) => ring.adopt(offset).text()) };
  });
  const texts = Array.from({ length: 20 }, (_, turn) => String(turn % 10).repeat(turn * 100));
  assert.deepEqual([seen, errors], [{ refused: true, texts }, []]);
});
