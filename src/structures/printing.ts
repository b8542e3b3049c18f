// What `console.log` and `JSON.stringify` make of a structure. Left alone, both would walk its views
// of shared memory, which may be gigabytes long.
import { ReentryError, ReleasedError, ThreadSlotsError } from './errors.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

interface InspectOptions {
  depth: number | null;
  maxArrayLength: number | null;
}
type Inspect = (value: unknown, options: InspectOptions) => string;

/** Printing must not throw, so a structure that cannot be read now shows why. */
function orReason<T>(read: () => T, show: (reason: string) => T): T {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof ReleasedError) return show('released');
    if (thrown instanceof ReentryError) return show('locked');
    if (thrown instanceof ThreadSlotsError) return show('no thread slot');
    throw thrown;
  }
}

function define<T extends object>(
  prototype: T,
  summarize: (it: T) => object,
  show: (it: T, inspect: Inspect, options: InspectOptions) => string,
): void {
  const method = (value: unknown) => ({ value, writable: true, configurable: true });
  Object.defineProperties(prototype, {
    toJSON: method(function (this: T) {
      const summary = orReason(
        () => summarize(this),
        (state) => ({ state }),
      );
      return { kind: this.constructor.name, ...summary };
    }),
    [INSPECT]: method(function (this: T, depth: number | null, options: InspectOptions, inspect: Inspect) {
      const { name } = this.constructor;
      // A subclass's prototype inherits this method, and has no state.
      if (Object.hasOwn(this, 'constructor') || (depth !== null && depth < 0)) return `[${name}]`;
      const shown = orReason(
        () => show(this, inspect, { ...options, depth }),
        (reason) => ` <${reason}>`,
      );
      return name + shown;
    }),
  });
}

/** Makes a class print as its name and a summary, which must be something that JSON can express. */
export function printSummary<T extends object>(type: { prototype: T }, summarize: (it: T) => object): void {
  define(type.prototype, summarize, (it, inspect, options) => ` ${inspect(summarize(it), options)}`);
}

/**
 * Makes a class print as a `Map` or a `Set` does. In JSON it has only its size, since JSON cannot
 * express every entry.
 */
export function printItems<Item, T extends Iterable<Item> & { size: number }>(
  type: { prototype: T & Iterable<Item> },
  collect: (items: Item[]) => Map<unknown, unknown> | Set<unknown>,
  itemsOf: (it: T) => Iterable<Item> = (it) => it,
): void {
  define<T>(
    type.prototype,
    ({ size }) => ({ size }),
    (it, inspect, options) => {
      const items: Item[] = [];
      let whole = true;
      for (const item of itemsOf(it)) {
        whole = items.length < (options.maxArrayLength ?? Number.POSITIVE_INFINITY);
        if (!whole) break;
        items.push(item);
      }
      const body = inspect(collect(items), options).replace(/^[^{]*/, '');
      const more = whole ? 0 : Math.max(1, it.size - items.length);
      const [before, after] = body.includes('\n') ? ['\n  ', '\n'] : [' ', ' '];
      const ending = `${items.length > 0 ? ',' : ''}${before}... ${more} more${after}}`;
      return `(${items.length + more}) ${whole ? body : body.slice(0, -1).trimEnd() + ending}`;
    },
  );
}
