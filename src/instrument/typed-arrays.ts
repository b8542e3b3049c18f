// Constructors and methods of typed arrays and DataView. The methods are replaced on the prototypes,
// so `Uint8Array.prototype.set.call(view, ...)` is seen too.
import { clampIndex, readRange, writeRange } from './bulk.js';
import { type Builtin, isNativeView, NativeUint8Array, replace } from './natives.js';
import { Access, observer } from './observer.js';
import { type SharedView, track, viewOf } from './view.js';

type ArrayClass = new (source: unknown) => Int32Array;

const TypedArray = Object.getPrototypeOf(Int32Array);
const nativeClasses = new Map<string, ArrayClass>();

// The real `subarray` insists on a real typed array from the constructor that it calls.
let makingSubarray = false;
export const makesRealViews = (): boolean => makingSubarray;

/** Runs a built-in that may call the real `subarray`. */
export function withRealViews<Result>(work: () => Result): Result {
  const before = makingSubarray;
  makingSubarray = true;
  try {
    return work();
  } finally {
    makingSubarray = before;
  }
}

function interceptClass(name: string): void {
  const Native = Reflect.get(globalThis, name);
  nativeClasses.set(name, Native);
  const Tracking: object = new Proxy(Native, {
    construct(_, args, subclass) {
      const made = subclass === Tracking ? new Native(...args) : Reflect.construct(Native, args, subclass);
      return makingSubarray || !(args[0] instanceof SharedArrayBuffer) ? made : track(made);
    },
  });
  Native.prototype.constructor = Tracking;
  Reflect.set(globalThis, name, Tracking);
}

/** A private array of the view's type. */
function privateArray(view: SharedView, source: unknown): Int32Array {
  return new (nativeClasses.get(view.raw[Symbol.toStringTag]) as ArrayClass)(source);
}

function privateCopy(view: SharedView, from = 0, to = view.raw.length): Int32Array {
  return privateArray(view, readRange(view, from, to));
}

/** Replaces a method for proxies only. */
function forProxies(
  owner: object,
  name: PropertyKey,
  method: (view: SharedView, args: unknown[], native: Builtin, proxy: unknown) => unknown,
): void {
  replace(
    owner,
    name,
    (native) =>
      function (...args) {
        const view = viewOf(this);
        return view ? method(view, args, native, this) : native.apply(this, args);
      },
  );
}

// Array's methods of these names do the same, one element at a time.
const ELEMENTWISE = [
  ...['at', 'entries', 'every', 'find', 'findIndex', 'findLast', 'findLastIndex', 'forEach', 'includes'],
  ...['indexOf', 'join', 'keys', 'lastIndexOf', 'reduce', 'reduceRight', 'reverse', 'some', 'values'],
  Symbol.iterator,
];
const ON_A_COPY = ['filter', 'map', 'toLocaleString', 'toReversed', 'toSorted', 'with'];

function interceptMethods(prototype: object): void {
  for (const name of ELEMENTWISE) {
    const generic = Reflect.get(Array.prototype, name);
    forProxies(prototype, name, (_view, args, _native, proxy) => generic.apply(proxy, args));
  }
  for (const name of ON_A_COPY) {
    forProxies(prototype, name, (view, args, native) => native.apply(privateCopy(view), args));
  }
  forProxies(prototype, 'slice', (view, [start, end]) => {
    const { length } = view.raw;
    return privateCopy(view, clampIndex(start, length, 0), clampIndex(end, length, length));
  });
  forProxies(prototype, 'sort', (view, args, native, proxy) => {
    writeRange(view, 0, native.apply(privateCopy(view), args));
    return proxy;
  });
  forProxies(prototype, 'fill', (view, [value, start, end], native, proxy) => {
    const { length } = view.raw;
    const from = clampIndex(start, length, 0);
    const count = Math.max(0, clampIndex(end, length, length) - from);
    writeRange(view, from, native.call(privateArray(view, count), value));
    return proxy;
  });
  forProxies(prototype, 'copyWithin', (view, [target, start, end], _native, proxy) => {
    const { length } = view.raw;
    const [to, from] = [clampIndex(target, length, 0), clampIndex(start, length, 0)];
    writeRange(
      view,
      to,
      privateCopy(view, from, Math.min(clampIndex(end, length, length), from + length - to)),
    );
    return proxy;
  });
  replace(
    prototype,
    'set',
    (native) =>
      function (given, offset) {
        const [target, origin] = [viewOf(this), viewOf(given)];
        const source = origin ? privateCopy(origin) : given;
        if (!target) return native.call(this, source, offset);
        const at = Math.trunc(offset) || 0;
        // The real method words the error.
        if (at < 0 || at + source.length > target.raw.length) return native.call(target.raw, source, offset);
        const converted = privateArray(target, source.length);
        native.call(converted, source);
        return writeRange(target, at, converted);
      },
  );
  replace(
    prototype,
    'subarray',
    (native) =>
      function (start, end) {
        const view = viewOf(this);
        return withRealViews(() =>
          view ? track(native.call(view.raw, start, end)) : native.call(this, start, end),
        );
      },
  );
}

function interceptDataView(): void {
  const natives = Object.getOwnPropertyDescriptors(DataView.prototype);
  for (const name of Object.keys(natives)) {
    const [, verb, bits] = /^([gs]et)\D+(\d+)$/.exec(name) ?? [];
    if (!verb) continue;
    const size = Number(bits) / 8;
    const get = natives[name.replace(/^set/, 'get')].value as Builtin;
    forProxies(DataView.prototype, name, (view, args, native) => {
      const index = Math.trunc(Number(args[0])) || 0;
      if (index >= 0 && view.holds(index + size - 1)) {
        const peek = () => get.call(view.raw, index, args[verb === 'get' ? 1 : 2]);
        observer?.access(verb === 'get' ? Access.Read : Access.Write, view, index, size, peek);
      }
      return native.apply(view.raw, args);
    });
  }
}

export function interceptTypedArrays(): void {
  interceptMethods(TypedArray.prototype);
  interceptDataView();
  for (const name of Object.getOwnPropertyNames(globalThis)) {
    if (name.endsWith('Array') && Object.getPrototypeOf(Reflect.get(globalThis, name)) === TypedArray) {
      interceptClass(name);
    }
  }
  interceptClass('DataView');
  replace(ArrayBuffer, 'isView', () => (value) => isNativeView(value) || viewOf(value) !== undefined);
  replace(
    SharedArrayBuffer.prototype,
    'slice',
    (native) =>
      function (start, end) {
        const copy = native.call(this, start, end);
        if (!observer || observer.skipsSlices) return copy;
        const from = clampIndex(start, this.byteLength, 0);
        const view = viewOf(new Uint8Array(this)) as SharedView;
        new NativeUint8Array(copy).set(new NativeUint8Array(readRange(view, from, from + copy.byteLength)));
        return copy;
      },
  );
  // Growth changes the length that other threads see.
  replace(
    SharedArrayBuffer.prototype,
    'grow',
    (native) =>
      function (length) {
        const view = viewOf(new Uint8Array(this));
        if (view?.holds(0)) observer?.access(Access.Grow, view, 0, 1);
        return native.call(this, length);
      },
  );
}
