import { defineSubject } from '../contract/index.js';
import { BucketMap } from '../reclamation/bucket-map.js';
import { attachScheme, createRooted } from '../reclamation/scheme.js';

export default defineSubject({
  name: 'bucket-map',
  kind: 'map',
  description: 'Fixed copy-on-write buckets, freed through epochs or hazard pointers (option "reclamation")',
  onlyByName: true,
  keyType: 'int',
  valueType: 'int',
  create(context) {
    const { purpose, capacity, options, seed } = context;
    const buckets = purpose === 'check' ? 2 : 2 ** Math.ceil(Math.log2(Math.max(1, capacity)));
    return { ...createRooted(options.reclamation ?? 'hazards', 4 * buckets, context), buckets, seed };
  },
  attach: (shared, { thread }) =>
    new BucketMap(attachScheme(shared, thread), shared.root, shared.buckets, shared.seed),
});
