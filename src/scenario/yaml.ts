import {
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  Parser,
  parseDocument,
} from 'yaml';
import { InputError, messageOf } from '../base/errors.js';
import { lineAt } from '../base/read-text.js';
import { grouped, quote } from './fields.js';
import { LIMITS } from './limits.js';
import { fileSource, type Path, type Source } from './source.js';

export function parseYaml(text: string, file: string): Source {
  refuseExcess(text, file);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false, logLevel: 'silent' });
  const [fault] = [
    ...document.errors,
    ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED'),
  ];
  if (fault) {
    const cause =
      fault.code === 'MULTIPLE_DOCS' ? 'a file holds one scenario, but a second starts here' : fault.message;
    const { line } = lineCounter.linePos(fault.pos[0]);
    const written = text.split('\n')[line - 1]?.trim();
    const hint = written?.includes('\u00a0') ? ', which holds a no-break space' : '';
    throw new InputError(`not valid YAML: ${cause}${written ? `, in ${quote(written)}${hint}` : ''}`, {
      file,
      line,
    });
  }

  refuseExpansion(
    document.contents,
    (cause, offset) => new InputError(cause, { file, line: lineCounter.linePos(offset).line }),
  );
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: -1 });
  } catch (thrown) {
    throw new InputError(messageOf(thrown), { file });
  }
  if (nestsDeeperThan(value, LIMITS.nesting)) {
    throw new InputError(`aliases nest deeper than the limit of ${LIMITS.nesting} levels`, { file });
  }
  return fileSource(file, value, (path) => lineCounter.linePos(offsetOf(document.contents, path)).line);
}

// The composer recurses, and compares every key with every other. This pass stops before either can hurt.
function refuseExcess(text: string, file: string): void {
  const parser = new Parser();
  let tokens = 0;
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    const deep = parser.stack.length > LIMITS.nesting + 2;
    if (deep || ++tokens > LIMITS.tokens) {
      const cause = deep
        ? `nested deeper than the limit of ${LIMITS.nesting} levels`
        : `more than the limit of ${grouped(LIMITS.tokens)} tokens`;
      throw new InputError(cause, { file, line: lineAt(text, parser.offset) });
    }
  }
}

/** Adds up what the aliases stand for, without expanding any. The library's own count misses empty lists. */
function refuseExpansion(root: unknown, blame: (cause: string, offset: number) => InputError): void {
  const total = { aliases: 0, characters: 0 };
  const anchors = new Map<string, typeof total>();
  const visit = (node: unknown): void => {
    if (isPair(node)) [node.key, node.value].forEach(visit);
    if (!isNode(node)) return;
    const [from, to] = node.range ?? [0, 0];
    if (isAlias(node)) {
      total.aliases += 1 + (anchors.get(node.source)?.aliases ?? 0);
      total.characters += anchors.get(node.source)?.characters ?? 0;
      if (total.aliases <= LIMITS.aliases && total.characters <= LIMITS.fileBytes) return;
      throw blame(
        `aliases expand past the limit of ${grouped(LIMITS.aliases)} times or ${LIMITS.fileBytes / 2 ** 20} MiB`,
        from,
      );
    }
    const before = { ...total };
    // An alias within its own anchor expands without end.
    const own = { aliases: Infinity, characters: Infinity };
    if (node.anchor) anchors.set(node.anchor, own);
    if (isCollection(node)) node.items.forEach(visit);
    own.aliases = total.aliases - before.aliases;
    own.characters = total.characters - before.characters + to - from;
  };
  visit(root);
}

function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((part) => nestsDeeperThan(part, levels - 1));
}

function offsetOf(root: unknown, path: Path): number {
  let node = root;
  let offset = 0;
  for (const part of path) {
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === part)
      : undefined;
    node = isSeq(node) ? node.items[part as number] : pair?.value;
    const marker = pair?.key ?? node;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}
