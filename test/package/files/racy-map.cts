function swapInTwoSteps(values: Int32Array, key: number, next: number): number | undefined {
  const previous: number = Atomics.load(values, key);
  Atomics.store(values, key, next);
  return previous || undefined;
}

export = {
  name: 'racy-map',
  kind: 'map',
  keyType: 'int',
  valueType: 'int',
  create: () => new SharedArrayBuffer(8 * 256),
  attach(shared: SharedArrayBuffer) {
    const keys = new Int32Array(shared, 0, 256);
    const values = new Int32Array(shared, 4 * 256);
    const slotOf = (key: number): number =>
      keys.findIndex((_, slot) => [0, key + 1].includes(Atomics.compareExchange(keys, slot, 0, key + 1)));
    return {
      get: (key: number) => Atomics.load(values, slotOf(key)) || undefined,
      insert: (key: number, value: number) => swapInTwoSteps(values, slotOf(key), value),
      remove: (key: number) => swapInTwoSteps(values, slotOf(key), 0),
    };
  },
};
