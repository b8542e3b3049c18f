import {
  accessSync,
  constants,
  lstatSync,
  mkdirSync,
  readlinkSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import type WriteFileAtomic from 'write-file-atomic';
import { fileError, InputError } from './errors.js';

const ANY_WRITE_BIT = 0o222;

// Most commands write no file, and need not wait for it to load.
const library = (): typeof WriteFileAtomic => createRequire(import.meta.url)('write-file-atomic');

/** Where a write lands: links are followed, dangling ones too, and missing folders are made. */
function targetOf(file: string): string {
  mkdirSync(dirname(file), { recursive: true });
  const folder = realpathSync.native(dirname(file));
  const path = join(folder, basename(file));
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(folder, readlinkSync(path))) : path;
}

/** Writes through a temporary file and a rename, so a failure leaves the old file whole. Permissions are kept. */
export function writeFileSafely(file: string, content: string | Uint8Array): void {
  try {
    // A rename would replace a device or a pipe, such as /dev/stdout.
    if (statSync(file, { throwIfNoEntry: false })?.isFile() === false) writeFileSync(file, content);
    // The library's own write takes a short one, as on a disk that fills up, for a whole one.
    else library().sync(targetOf(file), '', { tmpfileCreated: (path) => writeFileSync(path, content) });
  } catch (thrown) {
    // The reader of a pipe is free to leave.
    if ((thrown as NodeJS.ErrnoException).code !== 'EPIPE') throw fileError('write', file, thrown);
  }
}

/** Refuses a path that cannot be written. Returns the file that a write would replace, which a device is not. */
export function writableTarget(file: string): string | undefined {
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory() || /[/\\]$/.test(file)) throw Object.assign(new Error(), { code: 'EISDIR' });
    // A rename would succeed all the same, and `access` allows root everything.
    if (existing && !(existing.mode & ANY_WRITE_BIT))
      throw new InputError('cannot write: it is read-only', { file });
    if (existing) accessSync(file, constants.W_OK);
    if (existing && !existing.isFile()) return undefined;
    const target = targetOf(file);
    accessSync(dirname(target), constants.W_OK);
    return target;
  } catch (thrown) {
    throw fileError('write', file, thrown);
  }
}
