// Jepsen's text log: process, type, operation and value, after whatever the logger put first.
//
//   INFO  jepsen.util - 3	:ok	:cas	[1 4]
import { InputError } from '../base/errors.js';
import { EdnScanner } from './edn.js';
import { Entry, type EntrySink } from './entry.js';

const ENTRY = /(?:^|\s)(\S+)\s+:(invoke|ok|fail|info)\s+(?::([^\s,]+)|nil(?=\s))\s*/i;
/** The start of an entry, in a line that is not a whole one. */
const BROKEN_ENTRY = /^\s*(?:\d+(?:\s+:|\s*$)|.*jepsen\.(?:util|print)\s*(?:-\s*)?(?:\d+(?:\s+:|\s*$)|$))/i;
const NO_CONTENT = /^\s*(?:[#;]|\/\/|$)/;
/** Entries start within this much of a line, which bounds the work on a line that has none. */
const HEAD = 400;

/** Whether a line near the start of the text is an entry of a log. */
export function looksLikeLog(text: string): boolean {
  return text
    .slice(0, 1 << 20)
    .split('\n')
    .some((line) => ENTRY.test(line.slice(0, HEAD)));
}

export function readLog(text: string, file: string, sink: EntrySink): void {
  const values = new EdnScanner(text, file, sink.dropsTags);
  let skipped = 0;
  let firstSkipped = 0;
  let allHaveValues = true;
  for (let from = 0, line = 1; from < text.length; line++) {
    const newline = text.indexOf('\n', from);
    const to = newline === -1 ? text.length : newline;
    const head = text.slice(from, Math.min(to, from + HEAD));
    const blank = NO_CONTENT.test(head);
    const match = blank ? null : ENTRY.exec(head);
    if (match) {
      const entry = new Entry(line);
      entry.process = /^\d+$/.test(match[1]) ? Number(match[1]) : match[1].replace(/^:/, '');
      entry.type = match[2].toLowerCase();
      entry.f = match[3];
      const valueAt = from + match.index + match[0].length;
      if (to >= text.length - 1 && allHaveValues && /^(ni?)?$/.test(text.slice(valueAt, to))) {
        throw new InputError('the last line is cut off before the end of its value', { file, line });
      }
      allHaveValues &&= valueAt < to;
      // Other values are never used, and may be any text.
      const matters = (entry.type === 'invoke' || entry.type === 'ok') && entry.process !== 'nemesis';
      if (matters && valueAt < to) entry.value = values.valueBetween(valueAt, to, line);
      sink.add(entry);
    } else if (!blank && (newline === -1 || BROKEN_ENTRY.test(head))) {
      const cause = newline === -1 ? 'the last line is cut off' : 'this entry is cut off or misspelt';
      throw new InputError(`${cause}. An entry reads like "3 :ok :read 1".`, { file, line });
    } else if (!blank && skipped++ === 0) firstSkipped = line;
    from = to + 1;
  }
  if (skipped > 0) {
    sink.warn(
      `skipped ${skipped === 1 ? 'this line, which is not an entry' : `${skipped} lines that are not entries, from this one on`}`,
      firstSkipped,
    );
  }
}
