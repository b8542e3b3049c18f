import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const PACKAGE_FOLDER = fileURLToPath(new URL('../..', import.meta.url));
const HARNESS_FILE = /^(?:src|dist)[/\\](?!structures|subjects[/\\](?!load\.))/;
const FRAME = /^\s+(at (?:.*? \(|async )?)(file:\/\/.*?|\/.*?|[A-Z]:\\.*?)(?:\?[^:]*)?(:\d+:\d+\)?)$/;

/** The frames of a stack that are in the subject, one on each line, with paths relative to the current folder. */
export function subjectFrames(stack: string): string {
  return stack
    .split('\n')
    .flatMap((line) => {
      const [, before, place, after] = FRAME.exec(line) ?? [];
      if (!place) return [];
      const path = place.startsWith('file:') ? fileURLToPath(place) : place;
      const own = HARNESS_FILE.test(relative(PACKAGE_FOLDER, path)) || /node_modules[/\\]tsx[/\\]/.test(path);
      return own ? [] : [before + relative('.', path) + after];
    })
    .join('\n');
}
