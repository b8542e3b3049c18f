import type { CommonOperations, SubjectBase } from './common.js';

/**
 * One thread's view of an allocator. A buffer is named by a handle: a 32-bit integer that every
 * thread understands, unless the subject carries its buffers itself with `send` and `receive`.
 */
export interface AllocatorOperations<Handle = number> extends CommonOperations {
  /** Returns `undefined` when there is no room now. */
  allocate(size: number): Handle | undefined;
  /** Copies the first `length` bytes of `source` to the start of the buffer. */
  write(buffer: Handle, source: Uint8Array, length: number): void;
  /** The byte at `index`. */
  read(buffer: Handle, index: number): number;
  /** May be called by another thread than the one that allocated. */
  release(buffer: Handle): void;
  /** Releases the first `count` of `buffers`, where that is cheaper than one call each. */
  releaseAll?(buffers: readonly Handle[], count: number): void;
  /** Starts an empty extendable buffer. Until it is finalized, the thread starts and allocates no other. */
  begin?(): void;
  /** Adds the first `length` bytes of `source` to it. Returns false, adding nothing, when there is no room now. */
  append?(source: Uint8Array, length: number): boolean;
  /** Ends the extendable buffer. Returns `undefined`, leaving it open, when there is no room now. */
  finalize?(): Handle | undefined;
  /** Hands a buffer to the consumer, in place of the harness's channel. */
  send?(buffer: Handle): void;
  /** The next buffer that was sent, or `undefined` if there is none yet. */
  receive?(): Handle | undefined;
}

export interface AllocatorSubject<Shared = unknown, Handle = number>
  extends SubjectBase<Shared, AllocatorOperations<Handle>> {
  kind: 'allocator';
}
