// Reads the published results. What has not been measured has no rows, and its figures are NaN.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export function savedIn(folder) {
  const read = (file) => (existsSync(join(folder, file)) ? readFileSync(join(folder, file), 'utf8') : '');
  return {
    /** The rows of the run `part` that have all the given fields. */
    rows(part, fields = {}) {
      const { results = [] } = JSON.parse(read(`${part}.json`) || '{}');
      return results.filter((row) => Object.entries(fields).every(([name, value]) => row[name] === value));
    },
    /** From each line that the script `part` printed, the number that `pattern` captures. */
    numbers(part, pattern) {
      const found = read(`${part}.txt`)
        .split('\n')
        .flatMap((line) => pattern.exec(line)?.[1] ?? []);
      return found.length > 0 ? found.map((text) => Number(text.replaceAll(',', ''))) : [Number.NaN];
    },
  };
}
