// A correct futex lock in one word, for the structures whose bug lies elsewhere.

export function withLock(words, index, action) {
  while (Atomics.exchange(words, index, 1) === 1) Atomics.wait(words, index, 1);
  const result = action();
  Atomics.store(words, index, 0);
  Atomics.notify(words, index, 1);
  return result;
}
