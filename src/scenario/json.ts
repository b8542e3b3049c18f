// JSON as people write it: comments and trailing commas are fine.
import jsonc from 'jsonc-parser';
import { InputError } from '../base/errors.js';
import { lineAt } from '../base/read-text.js';
import { quote } from './fields.js';
import { LIMITS } from './limits.js';
import { fileSource, type Path, type Source } from './source.js';

const LENIENT = { allowTrailingComma: true, allowEmptyContent: true };

export function parseJson(text: string, file: string): Source {
  refuseFaults(text, file);
  const root = jsonc.parseTree(text, [], LENIENT);
  const lineOf = (path: Path): number => {
    const node = root && jsonc.findNodeAtLocation(root, path as jsonc.JSONPath);
    return node || path.length === 0 ? lineAt(text, node?.offset ?? 0) : lineOf(path.slice(0, -1));
  };
  return fileSource(file, root && structuredClone(jsonc.getNodeValue(root)), lineOf);
}

// The visitor stops at the first fault, so deep nesting never reaches the end of the stack.
function refuseFaults(text: string, file: string): void {
  const refuse = (cause: string, offset: number) => {
    throw new InputError(cause, { file, line: lineAt(text, offset) });
  };
  const open: Set<string>[] = [];
  const enter = (offset: number) => {
    if (open.push(new Set()) > LIMITS.nesting)
      refuse(`nested deeper than the limit of ${LIMITS.nesting} levels`, offset);
  };
  const leave = () => void open.pop();
  const visitor: jsonc.JSONVisitor = {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
    onObjectProperty(name, offset) {
      const names = open[open.length - 1];
      if (names.has(name)) refuse(`the field ${quote(name)} is given twice`, offset);
      names.add(name);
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
}
