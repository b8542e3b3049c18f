// Loads a subject, and calls its `create` and `attach`. Users' code runs here, so call these in a worker.
import { InputError } from '../base/errors.js';
import { importModule } from '../platform/import-module.js';
import type {
  AttachContext,
  CreateContext,
  KeyType,
  Ordering,
  Role,
  Subject,
  ValueType,
} from './contract/index.js';
import type { SubjectRef } from './reference.js';
import type { Contract, Contracts } from './validate.js';
import { faultInOperations, faultInShared, faultInSubject } from './validate.js';

/** What a subject says about itself, as a plain value. */
export interface SubjectInfo {
  name: string;
  kind: Subject['kind'];
  description?: string | undefined;
  sharing: NonNullable<Subject['sharing']>;
  keyType?: KeyType | undefined;
  valueType?: ValueType | undefined;
  ordered?: Ordering | undefined;
  /** Of a custom subject: the names of its operations, and of those that wait. */
  operations?: string[] | undefined;
  waiting?: string[] | undefined;
  onlyByName?: boolean | undefined;
  roles?: readonly Role[] | undefined;
  /** Set where the subject itself says how many threads it has. */
  threads?: number | undefined;
}

/** A subject that has been loaded once, to learn what it is. */
export interface KnownSubject {
  ref: SubjectRef;
  info: SubjectInfo;
}

const origins = new WeakMap<Subject, { file: string; contract: Contract }>();
const originOf = (subject: Subject) => origins.get(subject) as { file: string; contract: Contract };

/** The error for a fault in a subject's adapter. */
export function errorIn(subject: Subject, fault: string): InputError {
  return new InputError(fault, originOf(subject));
}

function refuse(subject: Subject, fault: string | undefined): void {
  if (fault) throw errorIn(subject, fault);
}

/** Imports a subject and checks its shape. A wrong adapter is an `InputError` that says how to mend it. */
export async function loadSubject(ref: SubjectRef, kinds: Contracts): Promise<Subject> {
  const exports = await importModule(ref.path, ref.written);
  const fault = faultInSubject(exports, kinds);
  if (fault) throw new InputError(fault, { file: ref.written });
  const { contract } = kinds[(exports.default as Subject).kind];
  const subject = contract.complete?.(exports.default as never) ?? (exports.default as Subject);
  origins.set(subject, { file: ref.written, contract });
  return subject;
}

export function subjectInfo(subject: Subject): SubjectInfo {
  const { name, kind, description, sharing = 'memory', onlyByName, roles } = subject;
  const own = originOf(subject).contract.describe?.(subject as never);
  return { name, kind, description, sharing, onlyByName, roles, ...own };
}

/** Calls `create`, and refuses a result that cannot reach another thread or shares no memory. */
export async function createShared(subject: Subject, context: CreateContext): Promise<unknown> {
  const shared = await subject.create(context);
  refuse(subject, faultInShared(subject, shared));
  return shared;
}

/** Refuses what `attach` returned if it lacks an operation. */
export function vetOperations(subject: Subject, operations: unknown, role: string | undefined): void {
  refuse(subject, faultInOperations(subject, originOf(subject).contract, operations, role));
}

export async function attachSubject<Operations = object>(
  subject: Subject,
  shared: unknown,
  context: AttachContext,
): Promise<Operations> {
  const operations = await subject.attach(shared, context);
  vetOperations(subject, operations, context.role);
  return operations as Operations;
}
