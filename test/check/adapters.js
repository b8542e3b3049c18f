// Adapters for the tests of `check`, written into a scratch folder.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { check } from '#dist/check/check.js';
import { ROOT, scratch } from '../support/cli.js';

export const GALLERY = join(ROOT, 'examples/bugs');

/** Saves an adapter that may import the gallery's parts and fast-check, and returns its path. */
export function saveAdapter(context, source, name = 'adapter.mjs') {
  const portable = source
    .replaceAll("'./parts/", `'${pathToFileURL(GALLERY)}/parts/`)
    .replaceAll("'fast-check'", `'${import.meta.resolve('fast-check')}'`);
  return join(scratch(context, { [name]: portable }), name);
}

/** A bug of the gallery, with each line above a `// Mend:` comment replaced by it. */
export function mended(context, file) {
  return saveAdapter(context, readFileSync(join(GALLERY, file), 'utf8').replace(/.*\n\s*\/\/ Mend: /g, ''));
}

/** A map of integers whose `attach` has this body, which sees `keys`, `values` and `lock`. */
export function mapWith(context, body, { top = '', fields = '' } = {}) {
  return saveAdapter(
    context,
    `import { INTEGER_MAP, mapOver, sharedWords } from './parts/slots.mjs';
${top}
export default {
  name: 'made-up',
  ...INTEGER_MAP,
  create: ({ capacity }) => ({ keys: sharedWords(capacity), values: sharedWords(capacity), lock: sharedWords(4) }),
  attach({ keys, values, lock }, context) {
    const read = (slot) => Atomics.load(values, slot);
    const swap = (slot, value) => Atomics.exchange(values, slot, value);
    const racySwap = (slot, value) => { const old = values[slot]; values[slot] = value; return old; };
    ${body}
  },
  ${fields}
};`,
  );
}

/** The one check that these options come to. */
export async function checkOne(subject, options = {}) {
  const { checks } = await check({ subject, mode: 'explore', seed: 1, schedules: 1000, ...options });
  return checks[0];
}
