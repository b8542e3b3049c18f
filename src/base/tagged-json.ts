// JSON for arguments and results, which may hold what JSON lacks. Such a value becomes { $: tag, v }.

function pack(this: Record<string, unknown>, key: string): unknown {
  // Not the replacer's second argument, which has been through toJSON.
  const value = this[key];
  if (value === undefined) return { $: 'undefined' };
  if (typeof value === 'bigint') return { $: 'bigint', v: String(value) };
  if (typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0))) {
    return { $: 'number', v: value === 0 ? '-0' : String(value) };
  }
  if (typeof value === 'function' || typeof value === 'symbol') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return { $: 'Date', v: value.getTime() };
  if (value instanceof Map) return { $: 'Map', v: [...value] };
  if (value instanceof Set) return { $: 'Set', v: [...value] };
  if (ArrayBuffer.isView(value) && Symbol.iterator in value) {
    return { $: (value as Uint8Array)[Symbol.toStringTag], v: [...(value as Uint8Array)] };
  }
  if ('$' in value) return { $: 'Object', v: Object.entries(value) };
  return 'toJSON' in value ? { ...value, toJSON: undefined } : value;
}

const TYPED_ARRAY = /^(?:Big)?(?:Int|Uint|Float)\d+(?:Clamped)?Array$/;

function unpack(packed: unknown): unknown {
  if (typeof packed !== 'object' || packed === null) return packed;
  if (Array.isArray(packed)) return packed.map(unpack);
  if (!('$' in packed)) {
    return Object.fromEntries(Object.entries(packed).map(([key, value]) => [key, unpack(value)]));
  }
  const tag = String(packed.$);
  const content = unpack(Reflect.get(packed, 'v')) as never;
  if (tag === 'bigint') return BigInt(content);
  if (tag === 'number') return Number(content);
  if (tag === 'Date') return new Date(content);
  if (tag === 'Map') return new Map(content);
  if (tag === 'Set') return new Set(content);
  if (tag === 'Object') return Object.fromEntries(content);
  return TYPED_ARRAY.test(tag) ? Reflect.get(globalThis, tag).from(content) : undefined;
}

export function toTaggedJson(value: unknown): string {
  return JSON.stringify(value, pack);
}

export function fromTaggedJson(text: string): unknown {
  return unpack(JSON.parse(text));
}
