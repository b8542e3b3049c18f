export const NOT_MEASURED = 'not measured';

/** Every column but the first is aligned to the right. */
export function markdownTable(titles, lines) {
  const rule = titles.map((_, at) => (at === 0 ? '---' : '---:'));
  return [titles, rule, ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
