// A small Map in which every operation takes `options.microseconds`.
export default {
  name: 'spinning',
  kind: 'map',
  sharing: 'none',
  create() {},
  attach(_shared, { options }) {
    const map = new Map();
    const slowly = (operation) => (key, value) => {
      const end = performance.now() + options.microseconds / 1000;
      const result = operation(key, value);
      while (performance.now() < end);
      return result;
    };
    return {
      get: slowly((key) => map.get(key)),
      set: slowly((key, value) => map.set(key, value)),
      delete: slowly((key) => map.delete(key)),
    };
  },
};
