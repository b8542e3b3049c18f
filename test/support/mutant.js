import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cli.js';

/** Matches `text` whatever its white space, so that a mutation reads as the source does. */
export function patternOf(text) {
  const tokens = text.match(/\w+|\S/g).map((token) => token.replace(/\W/, '\\$&'));
  return new RegExp(tokens.join('\\s*'), 'g');
}

/**
 * Copies the built library and subjects into `folder` and plants a bug there: in `file`, a path
 * under dist/structures, the one place that reads `from` becomes `to`. Returns the path of the
 * copy's `subject`, to pass to `--subject`.
 */
export function plantMutant(folder, { subject, file, from, to }) {
  mkdirSync(folder, { recursive: true });
  const filter = (path) => !/\.(map|ts)$/.test(path);
  for (const part of ['base', 'structures', 'subjects']) {
    cpSync(join(ROOT, 'dist', part), join(folder, part), { recursive: true, filter });
  }
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');

  const path = join(folder, 'structures', file);
  const source = readFileSync(path, 'utf8');
  const places = source.match(patternOf(from))?.length ?? 0;
  if (places !== 1) throw new Error(`${file} has ${places} places that read "${from}", not 1`);
  writeFileSync(
    path,
    source.replace(patternOf(from), () => to),
  );
  return join(folder, 'subjects/builtin', `${subject}.js`);
}
