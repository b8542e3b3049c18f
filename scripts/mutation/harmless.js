/** Mutants that change no operation's result, each by a part of its name, with the reason. They are not run. */
export const HARMLESS = {
  'add(this.words, table + CURSOR, 1)': 'two threads may then move the same chunk, which they may anyway',
  'or(this.words, slot, MARK)': 'only the thread that made the slot dead writes its key word',
  'add(this.words, this.map + REBUILDS, 1)': 'it is a counter for stats()',
  'or(words, layout.partialBitmaps':
    'the bitmap only hints: a lost bit hides free blocks until their slab is wholly free',
  'and(words, bitmap + index': 'the same bitmap of hints',
  'compareExchange(words, guardIndex(offset), guard':
    'only the holder writes a guard in use; the CAS serves to report a double release, which is misuse',
};
