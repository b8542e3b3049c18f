// Reads a result file of `run`, `check` or `stress`, as people save and edit them.
import { createScanner } from 'jsonc-parser';
import type { z } from 'zod';
import { InputError, messageOf } from '../base/errors.js';
import { lineAt, readText } from '../base/read-text.js';
import { didYouMean } from '../base/suggest.js';
import { parseJson } from '../scenario/json.js';
import type { Source } from '../scenario/source.js';
import { unpackedSize } from './histogram.js';
import type { Results } from './results.js';
import { savedResults } from './saved.js';

const MOST_BYTES = 32 * 2 ** 20;
// Down to a row's latencies, null means absent. Deeper, as in a counterexample, it is a value.
const NULL_IS_ABSENT_TO_DEPTH = 3;
/** What 20,000 rows of ours have, and as many again. */
const MOST_BUCKETS = 2 ** 30;
// Listing every fault of a large file takes gigabytes. This is the setting behind zod's own `validate`.
const FIRST_FAULT_ONLY: object = { abortEarly: true };

export interface ResultFile {
  file: string;
  /** The command whose shards it belongs to. */
  command: 'run' | 'profile' | 'check';
  results: Results;
}

/** Whether the text ends inside the object that it opens. */
function isCutOff(text: string): boolean {
  const scanner = createScanner(text, true);
  let depth = 0;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const first = text[scanner.getTokenOffset()];
    if (first === '{') depth++;
    if (first === '}') depth--;
    if (depth <= 0) return false;
  }
  return depth > 0;
}

function parse(text: string, file: string): Source {
  try {
    return parseJson(text, file);
  } catch (thrown) {
    if (!/not valid JSON/.test(messageOf(thrown)) || !isCutOff(text)) throw thrown;
    const line = lineAt(text, text.trimEnd().length);
    throw new InputError('the file is cut off: it ends in the middle of its JSON', { file, line });
  }
}

function withoutNulls(value: unknown, depth = 0): unknown {
  if (depth > NULL_IS_ABSENT_TO_DEPTH || typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withoutNulls(item, depth + 1));
  const fields = Object.entries(value).filter(([, inner]) => inner !== null);
  return Object.fromEntries(fields.map(([name, inner]) => [name, withoutNulls(inner, depth + 1)]));
}

function faultInKind(value: unknown): string | undefined {
  if (value === undefined) return 'the file is empty';
  const { format, results, profiles, checks, error } = Object(value) as Record<string, unknown>;
  if (typeof format === 'number' && format > 1) {
    return `it has format ${format}, which is newer than this threadmill reads (format 1). Upgrade threadmill.`;
  }
  if (format === undefined)
    return 'not a threadmill result: it has no "format": 1. Make one with `threadmill run --out FILE`.';
  if (typeof error === 'string') return `it holds an error in place of results: ${error}`;
  return (results ?? profiles ?? checks) === undefined
    ? 'it has neither "results" nor "checks", so it is not from `run`, `profile`, `check` or `stress`'
    : undefined;
}

function describeIssue({ path, message }: z.core.$ZodIssue, value: unknown): string {
  const parent = Object(path.slice(0, -1).reduce((inner, step) => Object(inner)[step], value));
  const wanted = String(path.at(-1));
  if (wanted in parent) return message.replace(/^Invalid input: /, '');
  const misspelt = Object.keys(parent).find((name) => didYouMean(name, [wanted]));
  return `it is missing${misspelt ? `. Is "${misspelt}" meant to be "${wanted}"?` : ''}`;
}

/** A histogram of a few bytes can unpack to many megabytes. */
function refuseLargeHistograms(value: unknown, source: Source): void {
  const { results } = Object(value);
  let buckets = 0;
  for (const [index, row] of Array.isArray(results) ? results.entries() : []) {
    const histogram = row?.latencyNs?.histogram;
    if (typeof histogram !== 'string' || histogram === '') continue;
    const size = unpackedSize(histogram);
    const path = ['results', index, 'latencyNs', 'histogram'];
    if (size === undefined) throw source.blame(path, 'not a whole HdrHistogram in compressed base64');
    buckets += size;
    if (buckets > MOST_BUCKETS)
      throw source.blame(path, 'the histograms have more than the limit of 2^30 buckets in all');
  }
}

/** `-` is standard input. Anything wrong is an `InputError` that names the line. */
export function readResultFile(path: string): ResultFile {
  const file = path === '-' ? '<stdin>' : path;
  const source = parse(readText(path, MOST_BYTES), file);
  const value = withoutNulls(source.value);
  const fault = faultInKind(value);
  if (fault) throw new InputError(fault, { file });
  refuseLargeHistograms(value, source);
  const { data, error } = savedResults.safeParse(value, FIRST_FAULT_ONLY);
  if (error) throw source.blame(error.issues[0].path, describeIssue(error.issues[0], value));
  const ran = 'results' in Object(value);
  return { file, command: ran ? 'run' : data.profiles ? 'profile' : 'check', results: data };
}
