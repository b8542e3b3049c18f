import { Barrier, type SharedBarrier } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

export default defineSubject<SharedBarrier>({
  name: 'barrier',
  kind: 'barrier',
  description: 'Barrier: holds threads until all have come',
  create: ({ threads }) => Barrier.create({ parties: threads }).shared,
  attach: (shared) => Barrier.attach(shared),
});
