// Records the steps of one thread during a replay, each with its place in the subject's source.
import { Access, buffersIn, type SharedView } from '../../instrument/index.js';
import { subjectFrames } from '../../platform/frames.js';
import type { Step } from '../../results/check.js';
import { Word } from './state.js';

const MOST_STEPS_OF_A_CALL = 1000;
/** Enough to show that a thread spins. */
const MOST_SPINNING_STEPS = 4;

function whereInSubject(): Pick<Step, 'at' | 'in' | 'from'> {
  const [inner, outer] = subjectFrames(new Error().stack);
  return {
    ...(inner && { at: `${inner.file}:${inner.line}` }),
    ...(inner?.name && { in: inner.name.replace(/^Object\./, '') }),
    ...(outer && { from: `${outer.file}:${outer.line}` }),
  };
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
  /** Each step with its place in time, which all threads share. */
  readonly steps: [number, Step][] = [];
  private readonly names: Map<unknown, string>;
  private readonly severalBuffers: boolean;
  private call: number | undefined;
  private room = 0;
  private spinning = 0;
  /** The access that is about to be made, or has just been. */
  private open: { entry: [number, Step]; read(): string | undefined } | undefined;

  constructor(
    private readonly words: Int32Array,
    private readonly thread: number,
    shared: unknown,
  ) {
    this.names = fieldNames(shared);
    this.severalBuffers = buffersIn(shared).length > 1;
  }

  enter(call: number | undefined): void {
    this.call = call;
    this.room = call === undefined ? 0 : MOST_STEPS_OF_A_CALL;
    this.spinning = 0;
    if (call !== undefined) this.add({ thread: this.thread, call, action: 'call' });
  }

  /** Before the thread may lose the turn. */
  approach(kind: Access, view: SharedView, index: number, count: number): void {
    this.settle();
    const { thread, call } = this;
    if (call === undefined || this.room <= 0) return;
    if (this.spinning > MOST_SPINNING_STEPS && kind !== Access.Wait) return;
    this.room--;
    const target = `${this.labelOf(view)}[${index}${count > 1 ? `..${index + count - 1}` : ''}]`;
    const step: Step = { thread, call, action: nameOf(kind), target, ...whereInSubject(), unreached: true };
    const read = () => (count === 1 ? view.raw[index]?.toString() : undefined);
    this.open = { entry: this.add(step), read };
  }

  /** Once it has the turn again, just before the access. */
  arrive(fruitless: boolean): void {
    this.spinning = fruitless ? this.spinning + 1 : Math.min(this.spinning, MOST_SPINNING_STEPS);
    if (!this.open) return;
    const { entry, read } = this.open;
    entry[0] = this.words[Word.Traced]++;
    delete entry[1].unreached;
    const value = read();
    if (value !== undefined) entry[1].value = value;
  }

  /** After the access, before another thread can have run. */
  settle(): void {
    const [step, value] = [this.open?.entry[1], this.open?.read()];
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

  private add(step: Step): [number, Step] {
    const entry: [number, Step] = [this.words[Word.Traced]++, step];
    this.steps.push(entry);
    return entry;
  }
}
