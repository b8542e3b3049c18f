/** Gives a map that can be pinned the contract's `batch`. */
export function withBatch<Pinnable extends { pin(): { release(): void } }>(
  map: Pinnable,
): Pinnable & { batch(operations: () => void): void } {
  return Object.assign(map, {
    batch(operations: () => void): void {
      const guard = map.pin();
      try {
        operations();
      } finally {
        guard.release();
      }
    },
  });
}
