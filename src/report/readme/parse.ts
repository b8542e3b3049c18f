// What a Markdown parser makes of a text.
import MarkdownIt from 'markdown-it';

const parser = new MarkdownIt({ html: true });
const blockParser = () => new MarkdownIt({ html: true }).disable('inline');

const isCode = ({ type }: { type: string }): boolean => type === 'fence' || type === 'code_block';

/** The lines, counted from 0, that are in a code block. In MDX, indenting makes none. */
export function codeLines(text: string, mdx: boolean): Set<number> {
  const blocks = mdx ? blockParser().disable(['code', 'html_block']) : blockParser();
  const lines = new Set<number>();
  for (const token of blocks.parse(text.replace(/^\ufeff/, ''), {})) {
    const shown = isCode(token) || (token.type === 'html_block' && /^\s*<pre[\s>]/i.test(token.content));
    const [from, to] = (shown && token.map) || [0, 0];
    for (let line = from; line < to; line++) lines.add(line);
  }
  return lines;
}

function contentOf(markdown: string): string {
  const pieces = parser.parse(markdown, {}).map((token) => {
    if (isCode(token)) return token.content.replace(/\t| +$/gm, '');
    if (!token.children) return [token.tag, token.nesting, token.attrs, token.content];
    // markdownlint makes a link of an address, and takes the full stop off a heading.
    const words = token.children.filter(({ markup, type }) => markup !== 'autolink' || type === 'text');
    return parser.renderer.renderInline(words, parser.options, {}).replace(/\s|[.,;:!]$/g, '');
  });
  return JSON.stringify(pieces);
}

/** Whether two texts differ only as a formatter would make them: in wrapping, padding, bullets and escapes. */
export function sameContent(a: string, b: string): boolean {
  return a === b || contentOf(a) === contentOf(b);
}
