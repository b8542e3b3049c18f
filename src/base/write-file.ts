import {
  accessSync,
  chmodSync,
  constants,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileError } from './errors.js';

/**
 * Writes through a temporary file and a rename, so a failure leaves the old file whole. Missing
 * folders are made; a link is followed and the file's permissions are kept.
 */
export function writeFileSafely(file: string, content: string | Uint8Array): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) {
      // A rename would replace a device or a pipe, such as /dev/stdout.
      writeFileSync(file, content);
      return;
    }
    const target = existing ? realpathSync(file) : file;
    mkdirSync(dirname(target), { recursive: true });
    temporary = join(dirname(target), `.${basename(target)}.${process.pid}.tmp`);
    writeFileSync(temporary, content);
    if (existing) chmodSync(temporary, existing.mode);
    renameSync(temporary, target);
  } catch (thrown) {
    if (temporary) rmSync(temporary, { force: true });
    throw fileError('write', file, thrown);
  }
}

/** Refuses an output path before long work begins, rather than after it. */
export function assertWritable(file: string): void {
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    if (existing && !existing.isFile()) return;
    mkdirSync(dirname(file), { recursive: true });
    accessSync(dirname(file), constants.W_OK);
  } catch (thrown) {
    throw fileError('write', file, thrown);
  }
}
