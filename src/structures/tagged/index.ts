export {
  AtomicOption,
  type AtomicOptionAttachOptions,
  type AtomicOptionOptions,
  type SharedOption,
} from './atomic-option.js';
export { AtomicStampedPointer, type SharedStampedPointer } from './atomic-stamped-pointer.js';
export {
  AtomicTaggedPointer,
  type AtomicTaggedPointerOptions,
  type SharedTaggedPointer,
} from './atomic-tagged-pointer.js';
export { type NanBoxed, nanBoxing } from './nan-boxing.js';
export { type StampedFields, StampedPointer } from './stamped-pointer.js';
export {
  type SharedStampedPool,
  StalePointerError,
  StampedPool,
  type StampedPoolOptions,
} from './stamped-pool.js';
export { StuffedWord, type StuffingStrategy, type Unstuffed } from './stuffed-word.js';
export { TaggedBox } from './tagged-box.js';
export { TaggedPointer, type TagLayout } from './tagged-pointer.js';
