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
    else if (prototype === Set.prototype || isTypedArray(object)) members = [...(object as Set<unknown>)];
    else if (!isTransparent(prototype)) return undefined;
    else members = Reflect.ownKeys(object).flatMap((key) => [key, Reflect.get(object, key)]);
    text += `${prototype?.constructor?.name}(${members.map(name).join()})`;
    if (hidden) return undefined;
  }
  return text;
}

function isTypedArray(object: object): boolean {
  return ArrayBuffer.isView(object) && !(object instanceof DataView);
}
