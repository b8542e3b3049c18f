import { InputError } from '../base/errors.js';
import { JsonScanner } from './json.js';

/** Reads the value of `--initial`. */
export function parseInitial(written: string): unknown {
  if (written.trim() === 'nil') return null;
  try {
    return new JsonScanner(written, '--initial').onlyValue();
  } catch {
    throw new InputError(
      `--initial is not JSON: ${written}. Give, for example, 0, '"text"', '[1,2]' or '{"x":0}'.`,
    );
  }
}
