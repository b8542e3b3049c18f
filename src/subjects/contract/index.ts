// The adapter contract: all that the harness knows of a structure.
import type { AllocatorSubject } from './allocator.js';
import type { BarrierSubject } from './barrier.js';
import type { KeyType, ValueType } from './common.js';
import type { CustomSubject } from './custom.js';
import type { LockSubject } from './lock.js';
import type { MapSubject } from './map.js';
import type { QueueSubject } from './queue.js';
import type { SemaphoreSubject } from './semaphore.js';
import type { TestSubject } from './test.js';

export type * from './allocator.js';
export type * from './barrier.js';
export type * from './common.js';
export type * from './custom.js';
export type * from './lock.js';
export type * from './map.js';
export type * from './queue.js';
export type * from './semaphore.js';
export type * from './test.js';

/** The default export of an adapter. */
export type Subject =
  | MapSubject
  | AllocatorSubject<unknown, unknown>
  | QueueSubject
  | QueueSubject<unknown, string>
  | QueueSubject<unknown, Uint8Array>
  | LockSubject
  | SemaphoreSubject<unknown, unknown, unknown>
  | BarrierSubject
  | CustomSubject;

export type SubjectKind = Subject['kind'];

interface Types {
  int: number;
  string: string;
  bytes: Uint8Array;
}

/** Adds types to an adapter, and returns it unchanged. */
export function defineSubject<Shared, Handle = number>(
  subject: AllocatorSubject<Shared, Handle>,
): AllocatorSubject<Shared, Handle>;
export function defineSubject<Shared, V extends ValueType = 'int'>(
  subject: QueueSubject<Shared, Types[V]> & { valueType?: V },
): QueueSubject<Shared, Types[V]>;
export function defineSubject<Shared, Held = unknown>(
  subject: LockSubject<Shared, Held>,
): LockSubject<Shared, Held>;
export function defineSubject<Shared, Held = unknown>(
  subject: SemaphoreSubject<Shared, Held>,
): SemaphoreSubject<Shared, Held>;
export function defineSubject<Shared>(subject: BarrierSubject<Shared>): BarrierSubject<Shared>;
export function defineSubject<Shared>(subject: CustomSubject<Shared>): CustomSubject<Shared>;
export function defineSubject<Shared>(subject: TestSubject<Shared>): TestSubject<Shared>;
/** A map's keys and values get the types that `keyType` and `valueType` name. */
// It stands last, since the compiler words its errors by the last overload.
export function defineSubject<Shared, K extends KeyType = KeyType, V extends ValueType = ValueType>(
  subject: MapSubject<Shared, Types[K], Types[V]> & { keyType?: K; valueType?: V },
): MapSubject<Shared, Types[K], Types[V]>;
export function defineSubject(subject: object): object {
  return subject;
}
