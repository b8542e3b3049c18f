// Checks of what users pass to `create` and `attach`.

/** Returns `value` if it is a whole number in `least .. most`. */
export function wholeNumber(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${String(value)}`);
}

/** Refuses a handle that is not the `shared` of a structure of this kind. */
export function assertHandle(shared: { kind: string }, kind: string): void {
  if (shared?.kind === kind) return;
  const given = typeof shared?.kind === 'string' ? `, not that of a ${shared.kind}` : '';
  throw new TypeError(`${kind}.attach takes the \`shared\` handle of a ${kind}${given}`);
}

/** The name of every option of a type. The compiler keeps such a list whole. */
export type OptionNames<Options> = Record<keyof Options, true>;

const MOST_WARNINGS = 5;
// Programs give one set of options to several structures, and these change nothing where they do not apply.
const HARMLESS = ['retireBatch', 'seed'];
// Marks options that were checked, so that a structure can hand its own on to its parts.
const CHECKED = Symbol('checked');

/**
 * The options that `names` lists, as a copy. Any other gets a warning that names `caller`, and no
 * error, since a program that passes one works apart from it.
 */
export function checkOptions<Options extends object>(
  caller: string,
  given: Options | undefined,
  names: Record<string, true>,
): Options {
  const source = Object(given);
  if (CHECKED in source) return source;
  const known = Object.keys(names);
  if (given !== undefined && typeof given !== 'object') {
    console.warn(`${caller} ignores a ${typeof given}: it takes an object with ${known.join(', ')}.`);
  } else {
    const unknown = Object.keys(source).filter((name) => !known.includes(name) && !HARMLESS.includes(name));
    for (const name of unknown.slice(0, MOST_WARNINGS)) {
      const meant = closest(name, known);
      const advice = meant ? `Did you mean \`${meant}\`?` : `Its options are ${known.join(', ')}.`;
      console.warn(`${caller} ignores the unknown option ${JSON.stringify(name)}. ${advice}`);
    }
  }
  const options: Record<string | symbol, unknown> = { [CHECKED]: true };
  for (const name of known) options[name] = source[name];
  return options as Options;
}

/** The known name that `name` is most like, if it is like any. */
function closest(name: string, known: string[]): string | undefined {
  const bare = name.toLowerCase().replace(/[-_ ]/g, '');
  let best: string | undefined;
  let least = Math.max(2, bare.length / 3);
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const contained = bare.length >= 4 && (bare.includes(lower) || lower.includes(bare));
    const distance = Math.min(editDistance(bare, lower), contained ? 2 : Number.POSITIVE_INFINITY);
    if (distance < least || (distance === least && best === undefined)) [best, least] = [candidate, distance];
  }
  return best;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let at = 0; at < a.length; at++) {
    const next = [at + 1];
    for (let column = 0; column < b.length; column++) {
      next.push(Math.min(row[column] + Number(a[at] !== b[column]), row[column + 1] + 1, next[column] + 1));
    }
    row = next;
  }
  return row[b.length];
}
