/** The exit codes of every command. */
export const EXIT = { ok: 0, finding: 1, usage: 2, inconclusive: 3 } as const;

/** What shells expect of a command that a signal stopped. */
export const EXIT_BY_SIGNAL = { SIGINT: 130, SIGTERM: 143 } as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** Where in a user's file something is wrong. Lines count from 1. */
export interface Place {
  file: string;
  line?: number | undefined;
}

/** Bad usage or input. The command line prints the message with no stack trace, and exits with 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';

  constructor(cause: string, place?: Place) {
    super(place ? `${place.file}${place.line === undefined ? '' : `:${place.line}`}: ${cause}` : cause);
  }
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EFBIG: 'the file would be too large',
  ELOOP: 'its links form a circle',
  ENAMETOOLONG: 'the name is too long',
};

/** Words a failed file operation for the person who named the file. */
export function fileError(verb: 'read' | 'write', file: string, thrown: unknown): InputError {
  if (thrown instanceof InputError) return thrown;
  const code = (thrown as NodeJS.ErrnoException).code ?? '';
  return new InputError(`cannot ${verb}: ${FILE_FAULTS[code] ?? messageOf(thrown)}`, { file });
}
