/** Raises a word that only ever grows to at least `least`. */
export function raiseTo(words: Int32Array, index: number, least: number): void {
  for (let mark = Atomics.load(words, index); mark < least; ) {
    const seen = Atomics.compareExchange(words, index, mark, least);
    if (seen === mark) return;
    mark = seen;
  }
}
