// A step is one statement that runs. The engine counts blocks, and joins those whose counts happen to be
// equal, so its blocks alone would miss a statement that was added, and move when none was.
import { type AnyNode, type Options, parse } from 'acorn';
import { full } from 'acorn-walk';
import { countBelow } from '../script.js';
import type { BlockCounts } from './coverage.js';

const NO_WORK = ['BlockStatement', 'EmptyStatement', 'LabeledStatement', 'TryStatement'];
const LENIENT: Options = { ecmaVersion: 'latest', allowReturnOutsideFunction: true, allowHashBang: true };

function isStep({ type }: AnyNode): boolean {
  return type === 'VariableDeclaration' || (type.endsWith('Statement') && !NO_WORK.includes(type));
}

/** The part of a node that runs as a statement would, though it is none. */
function impliedStep(node: AnyNode): AnyNode | null | undefined {
  if (node.type === 'PropertyDefinition') return node.value;
  if (node.type === 'ArrowFunctionExpression' && node.expression) return node.body;
  if (!/Function|^(For|While|DoWhile)/.test(node.type)) return undefined;
  // An empty function is still called, and an empty loop still turns.
  const { body } = node as { body: AnyNode };
  const empty = body.type === 'EmptyStatement' || (body.type === 'BlockStatement' && body.body.length === 0);
  return empty ? body : undefined;
}

/** Where each step starts, in order. Nothing, if the source is in a syntax that the parser does not know. */
export function findSteps(source: string): number[] | undefined {
  for (const sourceType of ['module', 'script'] as const) {
    try {
      const offsets: number[] = [];
      full(parse(source, { ...LENIENT, sourceType }), (node) => {
        if (isStep(node)) offsets.push(node.start);
        const implied = impliedStep(node);
        if (implied) offsets.push(implied.start);
      });
      return offsets.sort((a, b) => a - b);
    } catch (thrown) {
      if (!(thrown instanceof SyntaxError)) throw thrown;
    }
  }
  return undefined;
}

/** How often each of the steps at `offsets` ran. */
export function countSteps(offsets: readonly number[], ranges: BlockCounts['ranges']): Float64Array {
  const counts = new Float64Array(offsets.length);
  const outerFirst = ranges.toSorted((a, b) => a.startOffset - b.startOffset || b.endOffset - a.endOffset);
  for (const { startOffset, endOffset, count } of outerFirst)
    counts.fill(count, countBelow(offsets, startOffset), countBelow(offsets, endOffset));
  return counts;
}
