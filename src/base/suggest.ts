import { createRequire } from 'node:module';
import type * as Levenshtein from 'fastest-levenshtein';

// Loaded on the first mistake, since every worker imports this file.
const library = (): typeof Levenshtein => createRequire(import.meta.url)('fastest-levenshtein');

/** ` Did you mean "x"?` for the nearest known name, or nothing when none is near. */
export function didYouMean(written: string, known: Iterable<string>): string {
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(written.length / 3)) + 1;
  for (const name of known) {
    const edits = library().distance(written.toLowerCase(), name.toLowerCase());
    if (edits < least && edits < name.length) [nearest, least] = [name, edits];
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
