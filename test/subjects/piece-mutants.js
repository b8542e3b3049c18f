/** Bugs to plant in the small pieces, for `plantMutant`. */
export const MUTANTS = [
  {
    bug: 'a hazard that is not validated',
    subject: 'hazards',
    file: 'hazards/shield.js',
    from: 'const again = this.read(link);',
    to: 'const again = word;',
  },
  {
    bug: 'a collection that ignores hazards',
    subject: 'bucket-map',
    file: 'hazards/garbage.js',
    from: 'spared.has(pointer)',
    to: 'false',
  },
  {
    bug: 'an epoch that advances past a pin',
    subject: 'epochs',
    file: 'reclaim/clocks.js',
    from: 'pin !== 0 && !isAtEpoch(pin, epoch)',
    to: 'false',
  },
  {
    bug: 'a tag that is set by a load and a store',
    subject: 'tagged-pointer',
    file: 'tagged/atomic-tagged-pointer.js',
    from: 'Atomics.compareExchange(this.words, this.index, current, (current & ~mask) | bits)',
    to: '(Atomics.store(this.words, this.index, (current & ~mask) | bits), current)',
  },
  {
    bug: 'a stamp that does not advance',
    subject: 'stamped-pointer',
    file: 'tagged/atomic-stamped-pointer.js',
    from: 'checkBits(expected)) + 1',
    to: 'checkBits(expected))',
  },
  {
    bug: 'a read through a stale pointer',
    subject: 'stamped-pointer',
    file: 'tagged/stamped-pool.js',
    from: 'this.holds(slot, fields) ? value : undefined',
    to: 'value',
  },
  {
    bug: 'a free slot that is taken without a compare',
    subject: 'stamped-pointer',
    file: 'tagged/stamped-pool.js',
    from: 'freeList.compareAndSet(head, rest)',
    to: 'freeList.store(rest), true',
  },
  {
    bug: 'a tryStore that checks, then stores',
    subject: 'atomic-option',
    file: 'tagged/atomic-option.js',
    from: 'Atomics.compareExchange(this.heap.words, this.index, EMPTY, word) === EMPTY',
    to: 'Atomics.store(this.heap.words, this.index, word), true',
  },
];
