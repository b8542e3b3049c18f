import fc from 'fast-check';
import { AtomicTaggedPointer } from '../../structures/tagged/index.js';
import { defineSubject } from '../contract/index.js';

/** Keeps pointer and tag apart, and adds them where the real word has them packed. */
class Model {
  private pointer = 0;
  private tag = 0;

  load(): number {
    return this.pointer + this.tag;
  }

  store(word: number): void {
    this.swap(word);
  }

  swap(word: number): number {
    return this.become(word - (word % 8), word % 8);
  }

  compareExchange(expected: number, next: number): number {
    return this.load() === expected ? this.swap(next) : this.load();
  }

  setTag(tag: number): number {
    return this.become(this.pointer, tag);
  }

  setPointer(pointer: number): number {
    return this.become(pointer, this.tag);
  }

  setTagBits(bits: number): number {
    return this.setTag(this.tag | bits);
  }

  clearTagBits(bits: number): number {
    return this.setTag(this.tag & ~bits);
  }

  private become(pointer: number, tag: number): number {
    const previous = this.load();
    this.pointer = pointer;
    this.tag = tag;
    return previous;
  }
}

// Few of each, so that a compareExchange often finds what it expects.
const pointer = fc.constantFrom(0, 8, 16);
const tag = fc.constantFrom(0, 1, 6);
const word = fc.tuple(pointer, tag).map(([offset, bits]) => offset + bits);

export default defineSubject({
  name: 'tagged-pointer',
  kind: 'custom',
  description: 'AtomicTaggedPointer: a pointer and a tag in one word, set together or apart',
  model: Model,
  operations: {
    load: fc.tuple(),
    store: fc.tuple(word),
    swap: fc.tuple(word),
    compareExchange: fc.tuple(word, word),
    setTag: fc.tuple(tag),
    setPointer: fc.tuple(pointer),
    setTagBits: fc.tuple(tag),
    clearTagBits: fc.tuple(tag),
  },
  create: () => AtomicTaggedPointer.create().shared,
  attach: (shared) => AtomicTaggedPointer.attach(shared),
});
