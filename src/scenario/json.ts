// JSON as people write it: comments and trailing commas are fine.
import jsonc from 'jsonc-parser';
import { InputError } from '../base/errors.js';
import { lineAt } from '../base/read-text.js';
import { grouped, quote } from './fields.js';
import { LIMITS } from './limits.js';
import { fileSource, type Path, type Source } from './source.js';

const LENIENT = { allowTrailingComma: true, allowEmptyContent: true };

export function parseJson(text: string, file: string): Source {
  return fileSource(file, readValue(text, file), (path) => lineAt(text, offsetOf(text, path)));
}

/** Where the value at `path` starts, or the nearest one around it. A tree of the whole text would take far more memory. */
function offsetOf(text: string, path: Path): number {
  let found = 0;
  const note = (offset: number, pathOf: () => jsonc.JSONPath): boolean => {
    const leads = pathOf().every((part, depth) => part === path[depth]);
    if (leads) found = offset;
    return leads;
  };
  const begin: jsonc.JSONVisitor['onObjectBegin'] = (offset, _length, _line, _column, pathOf) =>
    note(offset, pathOf);
  const visitor: jsonc.JSONVisitor = {
    onObjectBegin: begin,
    onArrayBegin: begin,
    // Without these, the library never resumes after a part that was skipped.
    onObjectEnd() {},
    onArrayEnd() {},
    onLiteralValue: (_value, offset, _length, _line, _column, pathOf) => void note(offset, pathOf),
  };
  jsonc.visit(text, visitor, LENIENT);
  return found;
}

// The visitor stops at the first fault, so deep nesting never reaches the end of the stack.
function readValue(text: string, file: string): unknown {
  const refuse = (cause: string, offset: number) => {
    throw new InputError(cause, { file, line: lineAt(text, offset) });
  };
  const root: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [root];
  let field = '';
  let [values, collections] = [0, 0];
  const add = (value: unknown, offset: number) => {
    if (++values > LIMITS.jsonValues)
      refuse(`more than the limit of ${grouped(LIMITS.jsonValues)} values`, offset);
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else if (field !== '__proto__') parent[field] = value;
    else
      Object.defineProperty(parent, field, { value, enumerable: true, writable: true, configurable: true });
  };
  const enter = (collection: (typeof open)[number], offset: number) => {
    if (open.length > LIMITS.nesting)
      refuse(`nested deeper than the limit of ${LIMITS.nesting} levels`, offset);
    if (++collections > LIMITS.jsonCollections)
      refuse(`more than the limit of ${grouped(LIMITS.jsonCollections)} lists and objects`, offset);
    add(collection, offset);
    open.push(collection);
  };
  const leave = () => void open.pop();
  const visitor: jsonc.JSONVisitor = {
    onObjectBegin: (offset) => enter({}, offset),
    onArrayBegin: (offset) => enter([], offset),
    onObjectEnd: leave,
    onArrayEnd: leave,
    onLiteralValue: add,
    onObjectProperty(name, offset) {
      if (Object.hasOwn(open[open.length - 1], name))
        refuse(`the field ${quote(name)} is given twice`, offset);
      field = name;
    },
    onError(code, offset, length) {
      const cause = jsonc
        .printParseErrorCode(code)
        .replace(/\B[A-Z]/g, ' $&')
        .toLowerCase();
      const where =
        offset >= text.trimEnd().length
          ? 'at the end of the file'
          : `at ${quote(text.slice(offset, offset + length))}`;
      const hint = cause === 'invalid symbol' ? '. Names, and numbers such as "10k", need double quotes' : '';
      refuse(`not valid JSON: ${cause} ${where}${hint}`, offset);
    },
  };
  jsonc.visit(text, visitor, LENIENT);
  return root[0];
}
