// The steps of a counterexample as lines, turn by turn, each with its source.
import { isDeepStrictEqual } from 'node:util';
import { listOf } from '../../base/words.js';
import type { Counterexample, SourceLine, Step } from '../../results/check.js';
import { groupBy } from '../../results/results.js';
import { type Block, textBlocks } from '../document.js';
import { callsIn, invocationOf, show } from './wording.js';

/** A line of the subject's source. */
export interface Source {
  /** Such as `line 4`, or outside the file with the most steps `stack.mjs:20`. */
  place: string;
  /** The function, where it has a name. */
  name?: string | undefined;
  /** Empty where the source could not be read. */
  code: string;
}

/** One line of an interleaving. */
export interface Line {
  kind: 'call' | 'access' | 'stale' | 'return' | 'pause';
  text: string;
  /** The step's own line, then those of its callers. */
  sources: Source[];
  /** It changed memory, or it is the call at fault. */
  marked: boolean;
}

/** What one thread did before another took over. */
export interface Turn {
  thread: number;
  lines: Line[];
}

function accessText({ action, target, value, written, stale }: Step): string {
  const note =
    stale && ` (${stale.torn ? 'torn' : 'stale'}${stale.newest ? `: it holds ${stale.newest}` : ''})`;
  if (note) return `${action} ${target}${value === undefined ? '' : ` = ${value}`}${note}`;
  if (action === 'notify' || value === undefined) return `${action} ${target}`;
  if (action === 'write' || action === 'store') return `${action} ${target} ← ${written ?? value}`;
  return `${action} ${target} = ${value}${written === undefined ? '' : ` ← ${written}`}`;
}

function callersOf({ callers, from }: Step): SourceLine[] {
  return callers ?? (from ? [{ at: from }] : []);
}

function fileOf(at: string): string {
  return at.replace(/:\d+$/, '');
}

/** The first of `files` goes without a name. Any other has the shortest end of its path that tells it from the rest. */
function shortPlace(at: string, files: readonly string[]): string {
  const file = fileOf(at);
  if (file === files[0]) return `line ${at.slice(file.length + 1)}`;
  const ends = file.split('/').map((_, from, parts) => parts.slice(from).join('/'));
  const unique = (end: string) => files.every((other) => other === file || !`/${other}`.endsWith(`/${end}`));
  return (ends.findLast(unique) ?? file) + at.slice(file.length);
}

/** A line whose places still have their whole paths. */
type Draft = Omit<Line, 'sources'> & { thread: number; frames: SourceLine[] };

function draftsOf(example: Counterexample): Draft[] {
  const { steps = [], culprit } = example;
  const calls = new Map(callsIn(example).map((call) => [call.call, call]));
  const made = steps.filter(({ unreached }) => !unreached);
  const drafts: Draft[] = [];
  for (const [at, step] of made.entries()) {
    const { thread } = step;
    const call = calls.get(step.call);
    if (!call) continue;
    const add = (kind: Line['kind'], text: string, source?: Step, marked = false) => {
      // A thread often stops inside a lock, so the caller is named there, whatever the function's size.
      const callers = source && (source.inHelper || kind === 'pause') ? callersOf(source) : [];
      drafts.push({
        thread,
        kind,
        text,
        marked,
        frames: source?.at ? [source, ...callers] : [],
      });
    };
    if (step.action === 'call') add('call', invocationOf(call));
    else add(step.stale ? 'stale' : 'access', accessText(step), step, step.written !== undefined);
    const next = steps.slice(steps.indexOf(step) + 1).find((later) => later.call === step.call);
    const switches = made[at + 1] !== undefined && made[at + 1].thread !== thread;
    if (!next && call.end !== null)
      add('return', `returns ${show(call.result)}`, undefined, call.call === culprit);
    else if (step.action === 'wait' && (switches || !next)) add('pause', 'sleeps', step);
    else if (next && switches) add('pause', `stops before ${next.action} ${next.target}`, next);
  }
  return drafts;
}

function legendOf([main, ...others]: string[]): Block[] {
  const rest = `The other ${others.length === 1 ? 'file is' : 'files are'} ${listOf(others)}.`;
  return textBlocks(main && `Line numbers are in ${main}.${others.length > 0 ? ` ${rest}` : ''}`, 'dim');
}

/** `legend` gives the whole path of each file that the lines name in short. */
export function interleavingOf(example: Counterexample): { turns: Turn[]; legend: Block[] } {
  const drafts = draftsOf(example);
  const named = drafts.flatMap(({ frames }) => frames.map(({ at = '' }) => fileOf(at)));
  const files = groupBy(named, String)
    .sort((a, b) => b.length - a.length)
    .map(([file]) => file);
  const turns: Turn[] = [];
  for (const { thread, frames, ...line } of drafts) {
    if (turns.at(-1)?.thread !== thread) turns.push({ thread, lines: [] });
    const sources = frames.map(({ at = '', in: name, code = '' }) => ({
      place: shortPlace(at, files),
      name,
      code,
    }));
    turns.at(-1)?.lines.push({ ...line, sources });
  }
  return { turns, legend: legendOf(files) };
}

/** Leaves out the source text and the callers of a line, where the line above has the same. */
export function withoutRepeats(lines: readonly Line[]): Line[] {
  return lines.map((line, at) => {
    const above = lines[at - 1]?.sources ?? [];
    const fresh = line.sources.findLastIndex((source, depth) => !isDeepStrictEqual(source, above[depth]));
    if (fresh >= 0) return { ...line, sources: line.sources.slice(0, fresh + 1) };
    return { ...line, sources: line.sources.slice(0, 1).map(({ place }) => ({ place, code: '' })) };
  });
}
