// Node's own functions that take bytes refuse a proxy, so each is given a private copy of the part
// that it reads or writes. Buffer's `readInt32LE` and its kin go by index, except on Bun.
import nodeBuffer from 'node:buffer';
import { types } from 'node:util';
import { runtime } from '../platform/runtime.js';
import { clampIndex, readRange, writeRange } from './bulk.js';
import { buffersIn, withoutProxies, withProxies } from './clone.js';
import { type Builtin, replace } from './natives.js';
import { makesRealViews, withRealViews } from './typed-arrays.js';
import { alias, track, viewOf } from './view.js';

const ENCODINGS = ['ascii', 'base64', 'base64url', 'hex', 'latin1', 'ucs2', 'utf8'];
const NEED_REAL_BYTES = ['compare', 'equals', 'includes', 'indexOf', 'lastIndexOf'];

/** A private Buffer with the elements `start .. end` of a proxy or a shared buffer. Anything else is returned as it is. */
function real(value: unknown, start?: unknown, end?: unknown): unknown {
  const view = viewOf(value instanceof SharedArrayBuffer ? new Uint8Array(value) : value);
  if (!view) return value;
  const length = view.raw.byteLength / view.elementSize;
  return Buffer.from(readRange(view, clampIndex(start, length, 0), clampIndex(end, length, length)));
}

const onCopies = (native: Builtin): Builtin =>
  function (...args) {
    return native.apply(
      real(this),
      args.map((argument) => real(argument)),
    );
  };

/** Replaces a method of Buffer, for proxies only. */
function forProxies(name: string, wrap: (native: Builtin) => Builtin): void {
  replace(Buffer.prototype, name, (native) => {
    const method = wrap(native);
    return function (...args) {
      // Deno's methods take a subarray of a real Buffer, such as the heartbeat's.
      return viewOf(this) ? method.apply(this, args) : withRealViews(() => native.apply(this, args));
    };
  });
}

/** Lets `encode` fill a private buffer with room for `text`, and writes what it reports to `target`. */
function writeText(
  target: Uint8Array,
  at: number,
  room: number,
  text: string,
  encode: (into: Buffer) => number,
) {
  const bytes = Buffer.alloc(Math.max(0, Math.min(room, target.length - at, 3 * text.length)));
  const written = encode(bytes);
  target.set(bytes.subarray(0, written), at);
  return written;
}

function interceptText(): void {
  forProxies(
    'toString',
    (native) =>
      function (encoding, start, end) {
        return native.call(real(this, start, end), encoding);
      },
  );
  forProxies(
    'write',
    (native) =>
      function (text, ...rest) {
        const [at = 0, room = Infinity] = rest.filter((argument) => typeof argument === 'number');
        const encoding = rest.find((argument) => typeof argument === 'string');
        return writeText(this, at, room, text, (into) => native.call(into, text, encoding));
      },
  );
  for (const encoding of ENCODINGS) {
    forProxies(
      `${encoding}Slice`,
      (native) =>
        function (start, end) {
          return native.call(real(this, start, end));
        },
    );
    forProxies(
      `${encoding}Write`,
      (native) =>
        function (text, at = 0, room = Infinity) {
          return writeText(this, at, room, text, (into) => native.call(into, text));
        },
    );
  }
  replace(TextDecoder.prototype, 'decode', onCopies);
  replace(
    TextEncoder.prototype,
    'encodeInto',
    (native) =>
      function (text, target) {
        if (!viewOf(target)) return native.call(this, text, target);
        let read = 0;
        const written = writeText(target, 0, Infinity, text, (into) => {
          const result = native.call(this, text, into);
          read = result.read;
          return result.written;
        });
        return { read, written };
      },
  );
}

function interceptBuffer(): void {
  replace(Buffer, 'from', (native) => (source, ...rest) => {
    const made = native(source, ...rest);
    return source instanceof SharedArrayBuffer ? track(made) : made;
  });
  for (const name of ['subarray', 'slice']) {
    forProxies(
      name,
      (native) =>
        function (start, end) {
          return track(native.call(viewOf(this)?.raw, start, end));
        },
    );
  }
  for (const name of NEED_REAL_BYTES) replace(Buffer.prototype, name, onCopies);
  replace(Buffer, 'compare', onCopies);
  replace(Buffer, 'concat', (native) => (list, length) => {
    return native(Array.isArray(list) ? list.map((part) => real(part)) : list, length);
  });
  replace(
    Buffer.prototype,
    'copy',
    (native) =>
      function (this: Buffer, target, at = 0, start = 0, end = this.length) {
        if (!viewOf(this) && !viewOf(target)) return native.call(this, target, at, start, end);
        const part = this.subarray(start, Math.max(start, Math.min(end, start + target.length - at)));
        if (part.length > 0) target.set(part, at);
        return part.length;
      },
  );
  replace(
    Buffer.prototype,
    'fill',
    (native) =>
      function (value, ...rest) {
        const view = viewOf(this);
        if (!view) return native.call(this, real(value), ...rest);
        const [start = 0, end = this.length] = rest.filter((argument) => typeof argument === 'number');
        // The real method words the error.
        if (start < 0 || end > this.length) return native.call(view.raw, 0, start, end);
        const encoding = rest.find((argument) => typeof argument === 'string');
        const bytes = Buffer.alloc(Math.max(0, end - start));
        writeRange(view, start, native.call(bytes, real(value), 0, bytes.length, encoding));
        return this;
      },
  );
}

function interceptNumbers(): void {
  for (const name of Object.getOwnPropertyNames(Buffer.prototype)) {
    const [, verb, type, bits] =
      /^(read|write)(?:Big)?(U?Int|Float|Double)(\d*)(?:[LB]E)?$/i.exec(name) ?? [];
    if (!verb) continue;
    const fixedSize = { Float: 4, Double: 8 }[type] ?? Number(bits) / 8;
    forProxies(
      name,
      (native) =>
        function (...args) {
          const [at = 0, givenSize] = verb === 'read' ? args : args.slice(1);
          const size = fixedSize || givenSize;
          // The real method words the error.
          if (!(Number.isInteger(at) && at >= 0 && at + size <= this.length)) {
            return native.apply(viewOf(this)?.raw, args);
          }
          if (verb === 'read') return native.call(real(this, at, at + size), 0, size);
          const bytes = Buffer.alloc(size);
          native.call(bytes, args[0], 0, size);
          this.set(bytes, at);
          return at + size;
        },
    );
  }
}

export function interceptNodeApis(): void {
  if (runtime === 'bun') interceptNumbers();
  interceptBuffer();
  interceptText();
  // asm.js refuses the replaced constructors, and then runs as plain JavaScript, which is what we want.
  replace(process, 'emitWarning', (native) => (warning, ...rest) => {
    if (!String(warning).includes('Linking failure in asm.js')) native.call(process, warning, ...rest);
  });
  replace(globalThis, 'structuredClone', (native) => (value, options) => {
    const copy = native(withoutProxies(value), options);
    // The copy of a shared buffer is another object over the same bytes.
    const originals = buffersIn(value);
    for (const [at, buffer] of buffersIn(copy).entries()) alias(buffer, originals[at]);
    return originals.length > 0 ? withProxies(copy) : copy;
  });
  for (const name of ['isUtf8', 'isAscii', 'transcode']) replace(nodeBuffer, name, onCopies);
  // Node's own subclass of Uint8Array would make a real view.
  const FastBuffer = new Proxy(Reflect.get(Buffer, Symbol.species) ?? Uint8Array, {
    construct: (Native, args) => (makesRealViews() ? new Native(...args) : track(new Native(...args))),
  });
  if (Object.getOwnPropertyDescriptor(Buffer, Symbol.species)?.configurable) {
    Object.defineProperty(Buffer, Symbol.species, { value: FastBuffer });
  }
  for (const name of Object.keys(types).filter((test) => /Array$|View$/.test(test))) {
    replace(types, name, (native) => (value) => native(viewOf(value)?.raw ?? value));
  }
}
