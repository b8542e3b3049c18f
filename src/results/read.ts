// Reads a result file of `run`, `check` or `stress`, as people save and edit them.
import { findNodeAtLocation, type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { z } from 'zod';
import { InputError } from '../base/errors.js';
import { lineAt, readText } from '../base/read-text.js';
import { didYouMean } from '../base/suggest.js';
import type { Results } from './results.js';
import { resultsSchema } from './schema.js';

const MOST_BYTES = 32 * 2 ** 20;
const MOST_DEPTH = 64;
// Down to a row's latencies, null means absent. Deeper, as in a counterexample, it is a value.
const NULL_IS_ABSENT_TO_DEPTH = 3;

export interface ResultFile {
  file: string;
  /** The command whose shards it belongs to. */
  command: 'run' | 'check';
  results: Results;
}

/** An error at some offset of the file's text. */
type Refuse = (cause: string, offset?: number) => InputError;

function parse(text: string, refuse: Refuse): Node {
  if (text.trim() === '') throw refuse('the file is empty');
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(text, errors, { allowTrailingComma: true });
  } catch (thrown) {
    throw thrown instanceof RangeError ? refuse(`it is nested more than ${MOST_DEPTH} deep`) : thrown;
  }
  if (root && errors.length === 0) return root;
  const [{ error, offset, length }] = errors;
  if (
    root?.type === 'object' &&
    offset + length >= text.trimEnd().length &&
    printParseErrorCode(error) !== 'EndOfFileExpected'
  ) {
    throw refuse('the file is cut off: it ends in the middle of its JSON. Was its run killed?', offset);
  }
  const cause = printParseErrorCode(error).replace(/(?<=.)[A-Z]/g, ' $&');
  throw refuse(`not valid JSON: ${cause.toLowerCase()}`, offset);
}

function plainValue(node: Node, refuse: Refuse, depth = 0): unknown {
  if (depth > MOST_DEPTH) throw refuse(`it is nested more than ${MOST_DEPTH} deep`, node.offset);
  if (node.type === 'array') return node.children?.map((child) => plainValue(child, refuse, depth + 1));
  if (node.type !== 'object') return node.value;
  const fields = new Map<string, unknown>();
  for (const [key, value] of node.children?.map((property) => property.children ?? []) ?? []) {
    if (fields.has(key.value)) throw refuse(`"${key.value}" is given twice`, key.offset);
    if (value.type === 'null' && depth <= NULL_IS_ABSENT_TO_DEPTH) continue;
    fields.set(key.value, plainValue(value, refuse, depth + 1));
  }
  return Object.fromEntries(fields);
}

function checkKind(value: unknown, refuse: Refuse): ResultFile['command'] {
  const { format, results, checks, error } = Object(value) as Record<string, unknown>;
  if (typeof format === 'number' && format > 1) {
    throw refuse(
      `it has format ${format}, which is newer than this threadmill reads (format 1). Upgrade threadmill.`,
    );
  }
  if (format === undefined)
    throw refuse(
      'not a threadmill result: it has no "format": 1. Make one with `threadmill run --out FILE`.',
    );
  if (typeof error === 'string') throw refuse(`it holds an error in place of results: ${error}`);
  if (results === undefined && checks === undefined) {
    throw refuse('it has neither "results" nor "checks", so it is not from `run`, `check` or `stress`');
  }
  return results === undefined ? 'check' : 'run';
}

function describeIssue({ path, message }: z.core.$ZodIssue, root: Node, refuse: Refuse): InputError {
  const steps = path as (string | number)[];
  const field = steps
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`))
    .join('')
    .slice(1);
  const node = findNodeAtLocation(root, steps);
  if (node) return refuse(`${field}: ${message.replace(/^Invalid input: /, '')}`, node.offset);
  const parent = findNodeAtLocation(root, steps.slice(0, -1));
  const wanted = String(steps.at(-1));
  const misspelt = parent?.children
    ?.map(({ children }) => String(children?.[0].value))
    .find((key) => didYouMean(key, [wanted]));
  return refuse(
    `${field} is missing${misspelt ? `. Is "${misspelt}" meant to be "${wanted}"?` : ''}`,
    parent?.offset,
  );
}

/** `-` is standard input. Anything wrong is an `InputError` that names the line. */
export function readResultFile(path: string): ResultFile {
  const text = readText(path, MOST_BYTES);
  const file = path === '-' ? '<stdin>' : path;
  const refuse: Refuse = (cause, offset) =>
    new InputError(cause, { file, line: offset === undefined ? undefined : lineAt(text, offset) });
  const root = parse(text, refuse);
  const value = plainValue(root, refuse);
  const command = checkKind(value, refuse);
  const parsed = resultsSchema.safeParse(value);
  if (!parsed.success) throw describeIssue(parsed.error.issues[0], root, refuse);
  // The schema takes any word where `run` writes one of a few, such as a distribution's name.
  return { file, command, results: parsed.data as unknown as Results };
}
