import { defineSubject } from 'threadmill';
import { LockFreeMap } from 'threadmill/structures';

export default defineSubject({
  name: 'counter-map',
  kind: 'map',
  keyType: 'string',
  valueType: 'int',
  create: async () => LockFreeMap.create<string, number>({ maxBytes: 1 << 20 }).shared,
  async attach(shared, { thread }) {
    const map = LockFreeMap.attach(shared, { owner: thread });
    // @ts-expect-error: the handle carries the map's types.
    map.get('a') satisfies string | undefined;
    return map;
  },
});
