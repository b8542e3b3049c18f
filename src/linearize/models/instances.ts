// Copying and comparing the instances of a user's class, where all of their state can be seen.

const HIDES_STATE =
  /\.#[\p{ID_Start}_$]|__private|__classPrivate|_classPrivate|\.get\(this\)|\[native code\]/u;
const transparentPrototypes = new WeakMap<object, boolean>();

function isTransparent(prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype) return true;
  let transparent = transparentPrototypes.get(prototype);
  if (transparent === undefined) {
    const members = Object.values(Object.getOwnPropertyDescriptors(prototype));
    const sources = members.map(({ value, get }) => (typeof value === 'function' ? value : (get ?? '')));
    transparent = !HIDES_STATE.test(sources.join()) && isTransparent(Object.getPrototypeOf(prototype));
    transparentPrototypes.set(prototype, transparent);
  }
  return transparent;
}

/**
 * A text that only equal states share, or undefined if state may hide in a private field or a
 * closure. Unlike a value in a history, a state includes its order of insertion and its sharing.
 */
export function snapshotOf(root: unknown): string | undefined {
  const numbers = new Map<object, number>();
  const objects: object[] = [];
  const buffers = new Set<ArrayBufferLike>();
  let hidden = false;
  const name = (value: unknown): string => {
    if (typeof value === 'function') hidden = true;
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value !== 'object' || value === null) return hidden ? '' : String(value);
    if (!numbers.has(value)) numbers.set(value, objects.push(value));
    return `@${numbers.get(value)}`;
  };
  let text = name(root);
  for (const object of objects) {
    const prototype = Object.getPrototypeOf(object);
    let members: unknown[];
    if (prototype === Array.prototype) members = object as unknown[];
    else if (prototype === Map.prototype) members = [...(object as Map<unknown, unknown>)].flat();
    else if (prototype === Set.prototype) members = [...(object as Set<unknown>)];
    else if (isTypedArray(object)) {
      // Two views of one buffer would part when copied.
      if (buffers.has(object.buffer)) return undefined;
      buffers.add(object.buffer);
      members = [...object];
    } else if (!isTransparent(prototype)) return undefined;
    else members = fieldsOf(object);
    text += `${prototype?.constructor?.name}(${members.map(name).join()})`;
    if (hidden) return undefined;
  }
  return text;
}

/** Names and values in turn. An accessor counts as its function, which may hide anything. */
function fieldsOf(object: object): unknown[] {
  const fields: unknown[] = [];
  for (const key of Reflect.ownKeys(object)) {
    const { get, value } = Object.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
    fields.push(key, get ?? value);
  }
  return fields;
}

function isTypedArray(object: object): object is Uint8Array {
  return ArrayBuffer.isView(object) && !(object instanceof DataView) && !Buffer.isBuffer(object);
}

/** A deep copy that keeps classes and sharing. An object that may hide state is shared, not copied. */
export function copyOf<T>(root: T): T {
  if (typeof root !== 'object' || root === null) return root;
  const copies = new Map<object, object>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (!copies.has(value)) copies.set(value, emptyLike(value));
    return copies.get(value);
  };
  const result = copy(root);
  for (const [from, to] of copies) {
    if (to === from || isTypedArray(to)) continue;
    if (Array.isArray(to)) for (const item of from as unknown[]) to.push(copy(item));
    else if (to instanceof Set) for (const item of from as Set<unknown>) to.add(copy(item));
    else if (to instanceof Map)
      for (const [key, item] of from as Map<unknown, unknown>) to.set(copy(key), copy(item));
    else {
      for (const key of Reflect.ownKeys(from)) {
        const value = copy(Reflect.get(from, key));
        Object.defineProperty(to, key, { value, writable: true, enumerable: true, configurable: true });
      }
    }
  }
  return result as T;
}

function emptyLike(object: object): object {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === Array.prototype) return [];
  if (prototype === Map.prototype) return new Map();
  if (prototype === Set.prototype) return new Set();
  if (isTypedArray(object)) return structuredClone(object);
  return isTransparent(prototype) ? Object.create(prototype) : object;
}
