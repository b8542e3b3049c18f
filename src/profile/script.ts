// From a place in the code that ran to a line of the subject's source.
import { SourceMap, type SourceMapPayload } from 'node:module';
import { fileURLToPath } from 'node:url';
import { subjectFile } from '../platform/frames.js';
import { LINE_BREAK } from '../platform/source-text.js';

/** What the harness itself runs in a worker: its histograms, and whatever loads TypeScript. */
const HARNESS_PACKAGE = /node_modules\/(hdr-histogram-js|es-module-lexer|esbuild|amaro|@swc|@?oxc-[^/]+)\//;
const LONGEST_CODE = 100;

/** Stands for a file in the key of code that was made by `eval` or `new Function`. */
export const EVALUATED = '(evaluated code)';

/** A name for a script that is the same in every thread, unless the script is not the subject's. */
export function scriptKey(url: string): string | undefined {
  const file = subjectFile(url);
  if (file === undefined || HARNESS_PACKAGE.test(file)) return undefined;
  return url.startsWith('file:') ? fileURLToPath(url) : url.replace(/\?.*/, '');
}

export interface ScriptText {
  key: string;
  source: string;
  map?: SourceMapPayload | undefined;
}

export interface SourceLine {
  /** `file:line`. */
  site: string;
  code: string;
}

/** How many of the sorted `values` are below `limit`. */
export function countBelow(values: readonly number[], limit: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Script {
  readonly source: string;
  private readonly file: string;
  private readonly map: SourceMap | undefined;
  private readonly lineStarts: number[];
  private readonly texts = new Map<string, string[]>();

  constructor({ key, source, map }: ScriptText) {
    this.source = source;
    this.file = subjectFile(key) ?? EVALUATED;
    this.map = map && new SourceMap(map);
    this.lineStarts = [0, ...Array.from(source.matchAll(LINE_BREAK), (end) => end.index + end[0].length)];
    this.texts.set(this.file, source.split(LINE_BREAK));
    for (const [at, original] of map?.sources.entries() ?? []) {
      this.texts.set(original, map?.sourcesContent?.[at]?.split(LINE_BREAK) ?? []);
    }
  }

  atOffset(offset: number): SourceLine {
    const line = countBelow(this.lineStarts, offset + 1) - 1;
    return this.at(line, offset - this.lineStarts[line]);
  }

  /** Both count from 0. */
  at(line: number, column: number): SourceLine {
    const entry = this.map?.findEntry(line, column);
    const mapped = entry && 'originalSource' in entry && entry.originalSource ? entry : undefined;
    const file = mapped ? (subjectFile(mapped.originalSource) ?? mapped.originalSource) : this.file;
    const code =
      (mapped && this.texts.get(mapped.originalSource)?.[mapped.originalLine]) ??
      this.texts.get(this.file)?.[line] ??
      '';
    return {
      site: `${file}:${(mapped?.originalLine ?? line) + 1}`,
      code: code.trim().slice(0, LONGEST_CODE),
    };
  }

  /** The source line that the whole of a line came from, if there is only one. */
  atLine(line: number): SourceLine | undefined {
    const text = this.source.slice(this.lineStarts[line], this.lineStarts[line + 1]).trimEnd();
    const [first, last] = [text.search(/\S/), text.length - 1].map((column) => this.at(line, column));
    return first.site === last.site ? first : undefined;
  }
}
