// Records the steps of one thread during a replay, each with its place in the subject's source.
import { Access, buffersIn, type Peek, type SharedView } from '../../instrument/index.js';
import { callSitesBelow, type Frame, siteOf, subjectFrames } from '../../platform/frames.js';
import { codeAt, isInSmallFunction } from '../../platform/source-text.js';
import type { SourceLine, Step } from '../../results/check.js';
import type { TimedStep } from '../threads/mode.js';
import type { Effect } from './memory-model.js';
import { Word } from './state.js';

const MOST_STEPS_OF_A_CALL = 1000;
/** Enough to show that a thread spins. */
const MOST_SPINNING_STEPS = 4;
const MOST_CALLERS = 2;

function sourceLineOf(frame: Frame): SourceLine {
  // The engine makes up names for functions that have none.
  const name = frame.name?.replace(/^Object\.|^Array\..*|.*<computed>$/, '');
  const code = codeAt(frame);
  return { at: `${frame.file}:${frame.line}`, ...(name && { in: name }), ...(code && { code }) };
}

function describeStack(): Partial<Step> {
  const frames = subjectFrames(new Error().stack).slice(0, 1 + MOST_CALLERS);
  const large = frames.findIndex((frame) => !isInSmallFunction(frame));
  const [own, ...callers] = frames.slice(0, large < 0 ? undefined : Math.max(1, large) + 1).map(sourceLineOf);
  if (callers.length === 0) return own ?? {};
  return { ...own, from: callers[0].at, callers, ...(large !== 0 && { inHelper: true }) };
}

const described = new Map<number, Partial<Step>>();

function whereInSubject(): Partial<Step> {
  const site = siteOf(callSitesBelow(whereInSubject, Error.stackTraceLimit), 1 + MOST_CALLERS);
  const where = described.get(site) ?? describeStack();
  described.set(site, where);
  return where;
}

function nameOf(kind: Access): string {
  return Access[kind][0].toLowerCase() + Access[kind].slice(1);
}

/** The views and buffers that are fields of what `create` returned, by the names of those fields. */
function fieldNames(shared: unknown, names = new Map<unknown, string>()): Map<unknown, string> {
  if (typeof shared !== 'object' || shared === null || ArrayBuffer.isView(shared)) return names;
  for (const [name, value] of Object.entries(shared)) {
    if (typeof value !== 'object' || names.has(value)) continue;
    names.set(value, Array.isArray(shared) ? `${names.get(shared) ?? 'shared'}.${name}` : name);
    fieldNames(value, names);
  }
  return names;
}

export class Tracer {
  readonly steps: TimedStep[] = [];
  private readonly names: Map<unknown, string>;
  private readonly severalBuffers: boolean;
  /** Records the access under way after all, where it was left out. */
  private skipped: (() => void) | undefined;
  private staleSteps = 0;
  private call: number | undefined;
  private room = 0;
  private spinning = 0;
  /** The access that is about to be made, or has just been. */
  private open: { entry: TimedStep; read(): string | undefined } | undefined;

  constructor(
    private readonly words: Int32Array,
    private readonly thread: number,
    shared: unknown,
    probe: unknown,
    /** Whether to leave out all but the race's writes, and its reads that race with one. */
    private readonly racesOnly: boolean,
  ) {
    this.names = fieldNames(shared).set(probe, 'guarded');
    this.severalBuffers = buffersIn(shared).length > 1;
  }

  enter(call: number | undefined, racing: boolean): void {
    this.call = call;
    this.room = call === undefined || (this.racesOnly && !racing) ? 0 : MOST_STEPS_OF_A_CALL;
    this.spinning = this.staleSteps = 0;
    if (call !== undefined) this.add({ thread: this.thread, call, action: 'call' });
  }

  /** Before the thread may lose the turn. */
  approach(kind: Access, view: SharedView, index: number, count: number, peek?: Peek, needed = false): void {
    this.settle();
    const { thread, call } = this;
    this.skipped = undefined;
    if (call === undefined || this.room <= 0) return;
    if ((this.racesOnly || this.spinning > MOST_SPINNING_STEPS) && kind < Access.Wait && !needed) {
      this.skipped = () => this.approach(kind, view, index, count, peek, true);
      return;
    }
    this.room--;
    const target = `${this.labelOf(view)}[${index}${count > 1 ? `..${index + count - 1}` : ''}]`;
    const step: Step = { thread, call, action: nameOf(kind), target, ...whereInSubject(), unreached: true };
    const read = () => (peek ? peek() : count === 1 ? view.raw[index] : undefined)?.toString();
    this.open = { entry: this.add(step), read };
  }

  /** Once it has the turn again, just before the access. Returns its place in time. */
  arrive(fruitless: boolean): number {
    this.spinning = fruitless ? this.spinning + 1 : Math.min(this.spinning, MOST_SPINNING_STEPS);
    if (!this.open) return -1;
    const { entry, read } = this.open;
    entry.time = this.words[Word.Traced]++;
    delete entry.step.unreached;
    const value = read();
    if (value !== undefined) entry.step.value = value;
    return entry.time;
  }

  /** The access races with the write at the time `rival`. Memory now holds what it will read. */
  race(rival: number, { stale, fresh }: Effect): void {
    const spins = this.spinning > MOST_SPINNING_STEPS;
    if (!this.open && ((this.racesOnly && !spins) || (stale > 0 && this.staleSteps++ < MOST_SPINNING_STEPS)))
      this.skipped?.();
    if (!this.open) return;
    const { entry, read } = this.open;
    delete entry.step.unreached;
    entry.rival = rival;
    if (stale === 0) return;
    entry.step.stale = { newest: entry.step.value, ...(fresh > 0 && { torn: true }) };
    entry.step.value = read();
  }

  /** After the access, before another thread can have run. */
  settle(): void {
    const [step, value] = [this.open?.entry.step, this.open?.read()];
    if (step && !step.unreached && value !== undefined && value !== step.value) step.written = value;
    this.open = undefined;
  }

  /** A view's own name where it has one, and otherwise enough to tell it from the others. */
  private labelOf({ raw, memory, byteOffset }: SharedView): string {
    const buffer = this.severalBuffers ? `${this.names.get(memory.buffer) ?? `buffer${memory.id}`}:` : '';
    return (
      this.names.get(raw) ?? `${buffer}${raw[Symbol.toStringTag]}${byteOffset === 0 ? '' : `@${byteOffset}`}`
    );
  }

  private add(step: Step): TimedStep {
    const entry = { time: this.words[Word.Traced]++, step };
    this.steps.push(entry);
    return entry;
  }
}
