// Users' text stays text, wherever it is written.

// Control characters, line and paragraph separators, and the marks that reorder a line.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

function spellOut(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** One line that cannot move the cursor or change colours. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, spellOut);
}

/** As `printable`, keeping line ends and tabs. */
export function printableLines(text: string): string {
  return text.replace(UNPRINTABLE, (found) => (found === '\n' || found === '\t' ? found : spellOut(found)));
}

// GitHub Actions obeys a line that starts with `::`, after any space, and `##[` anywhere in one.
// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour may come first
const COMMAND = /^((?:[^\S\n]|\x1b\[[\d;]*m)*):(?=:)|#(?=#\[)/gm;

/** Output for a log, which the CI that shows it cannot take for a command. */
export function withoutCommands(text: string): string {
  return text.replace(COMMAND, (found, before = '') => before + spellOut(found.slice(-1)));
}

// XML cannot hold these, not even as character references.
const NOT_XML = /[\ufffe\uffff\p{Cs}]/gu;

/** Text for an element or a quoted attribute of HTML, SVG or XML. */
export function escapeMarkup(text: string): string {
  return printableLines(text)
    .replace(NOT_XML, '\ufffd')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** JSON that can stand inside a `<script>` element. */
export function jsonForScript(value: unknown): string {
  return JSON.stringify(value).replace(/[<>&\u2028\u2029]/g, spellOut);
}

/** One word of a POSIX shell command. */
export function posixWord(text: string): string {
  return /^[\w./:=,@%+-]+$/.test(text) ? text : `'${printable(text).replaceAll("'", "'\\''")}'`;
}

/**
 * One word for cmd.exe and PowerShell, which share only double quotes. A `$` or a backtick is escaped
 * for PowerShell, which cmd.exe takes for a different name but never for a command.
 */
function windowsWord(text: string): string {
  if (/^[\w./:][\w./:+-]*$/.test(text)) return text;
  const escaped = printable(text)
    .replace(/[`$\u201c-\u201e]/g, '`$&')
    .replaceAll('"', '""');
  return `"${escaped}"`;
}

/** One word of a command that is printed for this system's shells. */
export function shellWord(text: string): string {
  return process.platform === 'win32' ? windowsWord(text) : posixWord(text);
}
