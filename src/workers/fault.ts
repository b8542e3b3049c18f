// Errors, as they cross from a worker to the thread that started it.
import { inspect } from 'node:util';
import { InputError, messageOf } from '../base/errors.js';
import { subjectStack } from '../platform/frames.js';
import { isOutOfMemory } from '../platform/memory.js';

/** How a subject failed. `invalid`: it gave an answer that no correct structure could give. */
export type FaultKind = 'throw' | 'exit' | 'hang' | 'invalid';

/** Thrown in a worker when a subject's answer is impossible. It arrives as a fault of kind `invalid`. */
export class InvalidResult extends Error {
  override readonly name = 'InvalidResult';
}

export interface FaultPlace {
  /** Absent for the thread that runs `create`. */
  thread?: number | undefined;
  operation?: string | undefined;
}

/** A worker threw, exited, hung or saw an impossible answer. */
export class WorkerFault extends Error {
  override readonly name = 'WorkerFault';
  readonly thread: number | undefined;
  readonly operation: string | undefined;

  /** `detail` continues "thread 1, in get(), ...". `trace` is the worker's stack, less the harness's frames. */
  constructor(
    readonly kind: FaultKind,
    detail: string,
    { thread, operation }: FaultPlace,
    readonly trace?: string,
  ) {
    const who = thread === undefined ? 'the set-up thread' : `thread ${thread}`;
    super(`${who}${operation ? `, in ${operation}(),` : ''} ${detail}`);
    this.thread = thread;
    this.operation = operation;
  }
}

/** Anything that was thrown, as a plain value. */
export interface PackedError {
  kind: 'input' | 'invalid' | 'throw';
  message: string;
  stack?: string | undefined;
}

export function packError(thrown: unknown): PackedError {
  if (thrown instanceof InputError) return { kind: 'input', message: thrown.message };
  if (isOutOfMemory(thrown)) {
    const where = subjectStack(thrown.stack).split('\n')[0];
    const cause = `the system ran out of memory (${thrown.message})${where && ` ${where}`}, so there is no verdict`;
    return { kind: 'input', message: `${cause}. Use fewer keys or threads, or a smaller structure.` };
  }
  if (thrown instanceof InvalidResult) return { kind: 'invalid', message: thrown.message };
  if (thrown instanceof Error) {
    return { kind: 'throw', message: `${thrown.name}: ${messageOf(thrown)}`, stack: thrown.stack };
  }
  return { kind: 'throw', message: inspect(thrown) };
}

export function unpackError({ kind, message, stack }: PackedError, place: FaultPlace): Error {
  if (kind === 'input') return new InputError(message);
  if (kind === 'invalid') return new WorkerFault(kind, message, place);
  return new WorkerFault(kind, `threw ${message}`, place, subjectStack(stack));
}

/** For a promise that loads `file`: a worker that fails then is a fault of the input, not a finding. */
export function blameLoading(file: string): (thrown: unknown) => never {
  return (thrown) => {
    throw thrown instanceof WorkerFault ? new InputError(`cannot load: ${thrown.message}`, { file }) : thrown;
  };
}
