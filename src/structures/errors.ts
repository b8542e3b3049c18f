/** The base of every error that the structures throw on purpose. */
export class StructureError extends Error {
  override readonly name: string = 'StructureError';
}

/** The shared memory is full. The structure is whole, and has room again once something is removed. */
export class OutOfMemoryError extends StructureError {
  override readonly name: string = 'OutOfMemoryError';
}

/** More handles are attached at once than the structure has thread slots. */
export class ThreadSlotsError extends StructureError {
  override readonly name: string = 'ThreadSlotsError';
}

/** A guard, shield, buffer or handle was used, or released again, after its release. */
export class ReleasedError extends StructureError {
  override readonly name: string = 'ReleasedError';
}

/** A callback re-entered a lock-based structure, which would have deadlocked. */
export class ReentryError extends StructureError {
  override readonly name: string = 'ReentryError';
}

/** A tag or a pointer does not fit its word. */
export class TagError extends StructureError {
  override readonly name: string = 'TagError';
}
