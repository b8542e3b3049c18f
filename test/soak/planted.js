import { join } from 'node:path';
import { stress } from '#dist/soak/stress.js';
import { scratch } from '../support/cli.js';

const FAULTY = new URL('./fixtures/faulty.js', import.meta.url);

/** The path of an adapter made by `expression`, such as `map('torn')`. */
export function planted(context, expression) {
  const source = `import * as faulty from '${FAULTY}';\nexport default faulty.${expression};\n`;
  return join(scratch(context, { 'adapter.mjs': source }), 'adapter.mjs');
}

/** A run that is meant to find something: it ends at the finding, long before its budget. */
export const UNTIL_FOUND = { ops: 20e6, patience: 300 };

export async function soak(subject, options) {
  const { checks } = await stress({ subjects: [subject], seed: 1, ops: 20_000, ...options });
  return checks[0];
}
