// Does nothing, so that all the time is the harness's. It passes only with validation off.
export default {
  name: 'nothing',
  kind: 'map',
  sharing: 'none',
  create() {},
  attach: () => ({ get() {}, insert() {}, remove() {}, update() {} }),
};
