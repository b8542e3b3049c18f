/** One line of a history: an invocation, a completion, a whole operation, or the header that `formatHistory` writes. */
export class Entry {
  process: unknown = undefined;
  type: unknown = undefined;
  f: unknown = undefined;
  key: unknown = undefined;
  value: unknown = undefined;
  args: unknown = undefined;
  result: unknown = undefined;
  id: unknown = undefined;
  format: unknown = undefined;
  model: unknown = undefined;
  op: unknown = undefined;
  start: unknown = undefined;
  end: unknown = undefined;
  input: unknown = undefined;
  output: unknown = undefined;
  /** The first field that is not known. */
  stray: string | undefined = undefined;

  constructor(readonly line: number) {}

  /** Sets a field, named in any letter case. Others, such as `time` and `error`, are ignored. */
  set(field: string, value: unknown): void {
    // A named store for each field is several times faster than one computed store.
    if (field === 'process') this.process = value;
    else if (field === 'type') this.type = value;
    else if (field === 'f') this.f = value;
    else if (field === 'value') this.value = value;
    else if (field === 'key') this.key = value;
    else if (field !== 'time' && field !== 'index') {
      const name = field.trim().toLowerCase().replace(/^:/, '');
      if (name !== 'line' && name !== 'stray' && Object.hasOwn(this, name)) Reflect.set(this, name, value);
      else this.stray ??= field;
    }
  }
}

/** Takes the entries of a file, in order. */
export interface EntrySink {
  /** A user's model is given what follows a tag, and not the tag. */
  readonly dropsTags: boolean;
  add(entry: Entry): void;
  warn(message: string, line?: number): void;
}
