// Wears an allocator: buffers of many sizes come and go, oldest first, and each is read back before its release.
import { UNCHECKED } from '../../linearize/operation.js';
import type { Operations, Request } from '../checker.js';
import { type Steps, steps } from '../maybe-async.js';
import { LEDGER_WORDS, swelling, type WearKind } from '../wear.js';
import { patternOf, verify } from './check.js';

const CAPACITIES = { fill: 2048, large: 2048, small: 16 };
const LARGEST = 64;

/** The ledger has a handle for each live buffer, and whether that is negative. */
function* perform({ op, args }: Request, allocator: Operations, ledger: Int32Array): Steps<unknown> {
  const [buffer, size] = [Number((args[0] as string).slice(1)), args[1] as number];
  const at = (2 * buffer) % LEDGER_WORDS;
  if (op === 'release') {
    const handle = ledger[at + 1] === 1 ? ledger[at] : ledger[at] >>> 0;
    yield* verify(allocator, handle, buffer, size);
    return void (yield allocator.release(handle));
  }
  const handle = yield allocator.allocate(size);
  if (handle == null) return undefined;
  yield allocator.write(handle, patternOf(buffer, size), size);
  ledger[at] = handle;
  ledger[at + 1] = Number(handle < 0);
  return handle;
}

export const allocatorWear: WearKind = {
  plan: ({ methods }, style) =>
    methods.includes('send')
      ? undefined
      : {
          plan: undefined,
          setup: { capacity: CAPACITIES[style], valueType: 'bytes', valueSize: LARGEST },
          mostCalls: style === 'fill' ? CAPACITIES.fill / 2 : Infinity,
        },

  start({ style }, { capacity }, random) {
    const grows = swelling(capacity / 2);
    const sizes: number[] = [];
    let released = 0;
    return {
      next() {
        if (!grows(sizes.length) && style !== 'fill')
          return { op: 'release', args: [`#${++released}`, sizes.shift()], result: UNCHECKED };
        sizes.push(1 + random.below(LARGEST));
        return { op: 'allocate', args: [`#${released + sizes.length}`, sizes.at(-1)], result: UNCHECKED };
      },
      refuses: ({ op }, result) => op === 'allocate' && result === undefined,
      perform: (call, { operations }, ledger) => steps(perform(call, operations, ledger)),
      history: () => [],
      race({ op, args: [, size] }) {
        const allocate = (buffer: number) => ({ op: 'allocate', args: [`#${buffer}`, size] });
        const release = { op: 'release', args: [0] };
        return op === 'allocate'
          ? [[allocate(1)], [allocate(2), release], [allocate(3), release, release]]
          : undefined;
      },
    };
  },
};
