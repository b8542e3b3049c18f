// What options may hold, as flags and from code alike. It loads zod, so import it only when work begins.
// A workload's own options are checked where a scenario's fields are.
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { parseBytes, parseDuration, parseFraction } from '../base/quantity.js';
import { didYouMean } from '../base/suggest.js';
import { MOST_DRAWN_THREADS, MOST_WORN_CALLS } from '../kinds/program.js';
import { MOST_SOAK_THREADS } from '../kinds/soak-status.js';
import { FORMATS } from '../report/parts.js';
import { FAULTS } from '../results/verdicts.js';
import { choice, count, quote } from '../scenario/fields.js';
import { validate } from '../scenario/source.js';

/** `read` returns undefined for what is not `expected`. */
function option<Value>(expected: string, read: (given: unknown) => Value | undefined) {
  return z.unknown().transform((given, context) => {
    const value = read(given);
    if (value === undefined)
      context.addIssue({ code: 'custom', message: `${quote(given)} is not ${expected}` });
    return value as Value;
  });
}

/** Text must be within bounds, which catch a slip of the unit. Code may give any number above 0. */
function amount(expected: string, parse: (text: string) => number | undefined, least: number, most: number) {
  return option(expected, (given) => {
    if (typeof given === 'number') return given > 0 ? given : undefined;
    const value = parse(String(given)) ?? Number.NaN;
    return value >= least && value <= most ? value : undefined;
  });
}

const duration = amount(
  'a duration above 0, such as 500ms, 10s or 2min, up to 168h',
  parseDuration,
  Number.MIN_VALUE,
  168 * 3_600_000,
);
const memory = amount('a size from 1MiB to 64GiB', parseBytes, 2 ** 20, 2 ** 36);
const seed = count(0, Number.MAX_SAFE_INTEGER);
const repeats = count(1, Number.MAX_SAFE_INTEGER);

const threshold = option('a percentage below 100 with its sign, such as 5%', (given) => {
  const fraction = parseFraction(String(given)) ?? 1;
  return fraction < 1 ? fraction : undefined;
});

const lineSize = option('a power of two from 8 to 4096, such as 128', (given) => {
  const bytes = parseBytes(String(given)) ?? 0;
  return bytes >= 8 && bytes <= 4096 && Number.isInteger(Math.log2(bytes)) ? bytes : undefined;
});

/** `I/N` or `{ index, count }`: the I-th of N parts. */
const shard = option('part I of N with I from 1 to N, such as 2/4', (given) => {
  const text = typeof given === 'string' ? given.trim() : `${Object(given).index}/${Object(given).count}`;
  const [index, count] = (/^(\d{1,4})\/(\d{1,4})$/.exec(text) ?? []).slice(1).map(Number);
  return index >= 1 && index <= count ? { index, count } : undefined;
});

const source = option(
  'a built-in name, a path or a file URL. Each worker thread loads it anew, so an object or a function cannot stand for it.',
  (given) => {
    if (typeof given === 'string') return given;
    return given instanceof URL && given.protocol === 'file:' ? fileURLToPath(given) : undefined;
  },
);

const SHAPES = {
  run: { seed, shard, timeout: duration },
  check: {
    mode: choice(['explore', 'stress']),
    threads: count(2, MOST_DRAWN_THREADS),
    time: duration,
    schedules: repeats,
    preemptions: count(0, 6),
    memoryModel: choice(['ecmascript', 'sc']),
    wear: count(0, MOST_WORN_CALLS),
    races: choice(['note', 'fail']),
    shortTimeout: duration,
    seed,
    replay: z.string(),
    shard,
  },
  stress: {
    fault: choice(FAULTS),
    // One thread is kept for a map's reader.
    threads: count(2, MOST_SOAK_THREADS - 1),
    time: duration,
    ops: repeats,
    patience: duration,
    seed,
  },
  verify: { time: duration, memory },
  gate: { seed, timeout: duration, lineSize, threshold, time: duration },
  profile: { seed, shard, timeout: duration, lineSize },
  report: { format: choice(FORMATS) },
};

type Command = keyof typeof SHAPES;
type Parsed<Name extends Command> = Partial<z.output<z.ZodObject<(typeof SHAPES)[Name]>>>;

function parse<Name extends Command>(command: Name, value: object, prefix: string): Parsed<Name> {
  const schema = z.object(SHAPES[command] as z.ZodRawShape).partial();
  const blame = ([name]: readonly PropertyKey[], cause: string) =>
    new InputError(
      `${prefix}${prefix ? String(name).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`) : String(name)}: ${cause}`,
    );
  return validate(schema, { value, blame }) as Parsed<Name>;
}

/** The values of those flags of `command` that have limits. */
export function parseFlags<Name extends Command>(command: Name, flags: object): Parsed<Name> {
  return parse(command, flags, '--');
}

/**
 * The same for a call from code. `others` are its remaining options, and any more are refused: a misspelt
 * option must not turn a test into one that checks something else.
 */
export function parseOptions<Name extends Command>(
  call: Name,
  options: object,
  others?: string[],
): Parsed<Name> {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new InputError(`${call}() takes one object of options`);
  }
  const known = others && [...Object.keys(SHAPES[call]), ...others];
  const unknown = known && Object.keys(options).find((name) => !known.includes(name));
  if (unknown) throw new InputError(`${call}() has no option "${unknown}".${didYouMean(unknown, known)}`);
  return parse(call, options, '');
}

/** Gathers an option's single and plural forms into names and paths. */
export function parseSources(name: string, ...given: unknown[]): string[] {
  const value = given.flat().filter((each) => each !== undefined);
  return validate(z.array(source), { value, blame: (_path, cause) => new InputError(`${name}: ${cause}`) });
}
