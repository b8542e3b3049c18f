import { InputError } from '../base/errors.js';
import { EdnScanner } from './edn.js';
import { JsonScanner } from './json.js';

/** Reads the value of `--initial`: JSON, or one of EDN's values that JSON lacks. */
export function parseInitial(written: string): unknown {
  if (written.trim() === 'nil') return null;
  try {
    if (/^\s*(#|[+-]?[\d.]+M\s*$)/.test(written))
      return new EdnScanner(written, '--initial').valueBetween(0, written.length, 1);
    return new JsonScanner(written, '--initial').onlyValue();
  } catch {
    throw new InputError(
      `--initial is not JSON: ${written}. Give, for example, 0, '"text"', '[1,2]' or '{"x":0}'.`,
    );
  }
}
