import { join } from 'node:path';
import { scratch } from '../support/cli.js';

const FIXTURES = new URL('./fixtures/waiting.js', import.meta.url);

/** The path of an adapter made by `expression`, such as `lock('wakes nobody')`. `inner` is the `builtin` subject. */
export function planted(context, expression, builtin) {
  const inner =
    builtin && `import inner from '${import.meta.resolve(`#dist/subjects/builtin/${builtin}.js`)}';`;
  const source = `import * as all from '${FIXTURES}';\n${inner ?? ''}\nexport default all.${expression};\n`;
  return join(scratch(context, { 'adapter.mjs': source }), 'adapter.mjs');
}
