// Finds what is wrong with an adapter. Each function returns the fault and its mend, or undefined.
import { types } from 'node:util';
import { messageOf } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import type { ModuleExports } from '../platform/import-module.js';
import type { Role, Subject } from './contract/index.js';
import type { SubjectInfo } from './load.js';

type Fields = Record<string, unknown>;

/** What a kind asks of its adapters. */
export interface Contract {
  /** The operations that `attach` must return. Any one name of an inner list will do. */
  required(subject: never, operations: Fields): string[][];
  /** For a kind whose adapters have no `attach`: makes a whole subject of one. */
  complete?(subject: never): Subject;
  /** What is wrong with the fields that only this kind has. */
  fault?(subject: Fields): string | undefined;
  /** What those fields tell the main thread. */
  describe?(subject: never): Partial<SubjectInfo>;
}

/** The contract of each kind, by its name. */
export type Contracts = Readonly<Record<string, { contract: Contract }>>;

const CHOICES = {
  keyType: ['int', 'string'],
  valueType: ['int', 'string', 'bytes'],
  ordered: ['atomic', 'two-step'],
  sharing: ['memory', 'messages', 'none'],
};

const SHAPE = "`export default { name: 'my-map', kind: 'map', create, attach }`";

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

function describe(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function faultInSubject(exports: ModuleExports, kinds: Contracts): string | undefined {
  const subject = exports.default;
  if (subject === undefined || (isObject(subject) && Object.keys(subject).length === 0 && !subject.create)) {
    const named = Object.keys(exports).filter((name) => !['default', 'module.exports'].includes(name));
    const found = named.length > 0 ? ` (it exports only ${named.join(', ')})` : '';
    return `the adapter has no default export${found}. Add ${SHAPE}, or set module.exports to that object.`;
  }
  if (!isObject(subject)) return `the default export is ${describe(subject)}. Make it an object: ${SHAPE}.`;
  if (typeof subject.name !== 'string' || subject.name.trim() === '') {
    return `the adapter has no name. Give it one, as in ${SHAPE}.`;
  }
  for (const [field, choices] of Object.entries({ kind: Object.keys(kinds), ...CHOICES })) {
    const value = subject[field];
    if (choices.includes(value as string) || (value === undefined && field !== 'kind')) continue;
    const found = value === undefined ? 'missing' : `"${String(value)}"`;
    return `${field} is ${found}. Set it to one of: ${choices.join(', ')}.${didYouMean(String(value), choices)}`;
  }
  if (typeof subject.create !== 'function') {
    return 'the adapter has no create(). Add one that returns the shared state, such as a SharedArrayBuffer.';
  }
  if (typeof subject.attach !== 'function' && !kinds[subject.kind as string].contract.complete) {
    return "the adapter has no attach(). Add one that takes what create() returned, and returns a thread's operations.";
  }
  if (subject.description !== undefined && typeof subject.description !== 'string') {
    return `description is ${describe(subject.description)}. Make it one line of text.`;
  }
  if (subject.roles !== undefined && !areRoles(subject.roles)) {
    return "roles must be a list such as [{ name: 'producer', operations: ['enqueue'], maxThreads: 1 }].";
  }
  return kinds[subject.kind as string].contract.fault?.(subject);
}

function areRoles(roles: unknown): roles is Role[] {
  const isRole = (role: Role) => typeof role?.name === 'string' && Array.isArray(role.operations);
  return Array.isArray(roles) && roles.length > 0 && roles.every(isRole);
}

export function faultInShared(subject: Subject, shared: unknown): string | undefined {
  if ((subject.sharing ?? 'memory') !== 'memory' || holdsSharedMemory(shared, new Set())) return undefined;
  return (
    `create() returned ${describe(shared)} that shares no memory, so each thread would get a copy of its own. ` +
    "Return a SharedArrayBuffer, or a plain object that holds one. If that is meant, set sharing: 'messages' or 'none'."
  );
}

/** For the error that posting what `create` returned has thrown. */
export function cloneFault(thrown: unknown): string {
  return (
    `what create() returned cannot be sent to another thread (${messageOf(thrown).split('\n')[0].slice(0, 120)}). ` +
    'Return only buffers and plain data, and build functions and class instances in attach().'
  );
}

function holdsSharedMemory(value: unknown, seen: Set<unknown>): boolean {
  if (!isObject(value) || seen.has(value)) return false;
  seen.add(value);
  if (types.isSharedArrayBuffer(value)) return true;
  // A typed array, a DataView or a WebAssembly.Memory.
  if (types.isSharedArrayBuffer(value.buffer)) return true;
  if (ArrayBuffer.isView(value)) return false;
  const parts = value instanceof Map || value instanceof Set ? [...value.values()] : Object.values(value);
  return parts.some((part) => holdsSharedMemory(part, seen));
}

export function faultInOperations(
  subject: Subject,
  contract: Contract,
  operations: unknown,
  role?: string,
): string | undefined {
  const required =
    subject.roles?.find(({ name }) => name === role)?.operations.map((name) => [name]) ??
    contract.required(subject as never, isObject(operations) ? operations : {});
  if (!isObject(operations)) {
    const names = required.map(([name]) => name).join(', ');
    return `attach() returned ${describe(operations)}. Return this thread's operations: { ${names} }.`;
  }
  const missing = required.find((names) => names.every((name) => typeof operations[name] !== 'function'));
  if (missing) {
    const others = Object.keys(operations).filter((name) => !required.flat().includes(name));
    const near = /"(.*)"/.exec(didYouMean(missing[0], others))?.[1];
    const mend = near ? `Is "${near}" a misspelling of it?` : 'Add it to the object that attach() returns.';
    return `the operations of this ${subject.kind} lack ${missing.map((name) => `${name}()`).join(' or ')}. ${mend}`;
  }
  return undefined;
}
