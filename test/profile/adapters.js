/** A map that shares nothing but `words`. `body` is line 7, and runs in each read. */
export const mapWith = (body, top = '') => `${top}
export default {
  name: 'planted', kind: 'map', keyType: 'int', valueType: 'int',
  create: () => ({ words: new Int32Array(new SharedArrayBuffer(8192)) }),
  attach: ({ words }, { thread, options }) => ({
    get(key) {
      ${body}
    },
    set() {},
    delete() {},
  }),
};
`;

export const READS = '--mix read=100 --keys 16 --no-validate --ops 600'.split(' ');
