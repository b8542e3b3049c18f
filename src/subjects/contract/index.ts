// The adapter contract: all that the harness knows of a structure.
import type { AllocatorSubject } from './allocator.js';
import type { CustomSubject } from './custom.js';
import type { MapKey, MapSubject, MapValue } from './map.js';
import type { QueueSubject } from './queue.js';

export type * from './allocator.js';
export type * from './common.js';
export type * from './custom.js';
export type * from './map.js';
export type * from './queue.js';

/** The default export of an adapter. */
export type Subject = MapSubject | AllocatorSubject<unknown, unknown> | QueueSubject | CustomSubject;

export type SubjectKind = Subject['kind'];

/** Adds types to an adapter, and returns it unchanged. */
export function defineSubject<Shared, K = MapKey, V = MapValue>(
  subject: MapSubject<Shared, K, V>,
): MapSubject<Shared, K, V>;
export function defineSubject<Shared, Handle = number>(
  subject: AllocatorSubject<Shared, Handle>,
): AllocatorSubject<Shared, Handle>;
export function defineSubject<Shared>(subject: QueueSubject<Shared>): QueueSubject<Shared>;
export function defineSubject<Shared>(subject: CustomSubject<Shared>): CustomSubject<Shared>;
export function defineSubject(subject: object): object {
  return subject;
}
