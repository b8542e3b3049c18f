// What the caller lays over every scenario: options or flags, and `-p key=value`.
import { InputError } from '../base/errors.js';
import type { Layer } from './draft.js';
import { quote } from './fields.js';
import { type Settings, settingsSchema } from './schema.js';
import { type Path, validate } from './source.js';
import type { Distribution, Operation } from './workload.js';
import type { Property } from './ycsb.js';

/** Replaces a scenario's fields of the same names. A number may be written as text: `'10k'`, `'64KiB'`, `'75%'`. */
export interface WorkloadOverrides {
  threads?: number | readonly number[] | string | undefined;
  /** The length of one run: milliseconds, or text such as `'2s'`. */
  duration?: number | string | undefined;
  /** The operations of one run, all threads together. */
  ops?: number | string | undefined;
  runs?: number | string | undefined;
  /** The fresh sets of workers over which the runs are spread. Default: 3. */
  forks?: number | string | undefined;
  /** Milliseconds, or text such as `'2s'`. */
  warmup?: number | string | undefined;
  keys?: number | string | undefined;
  prefill?: number | string | undefined;
  /** Percentages: `{ read: 90, update: 10 }` or `'read=90,update=10'`. */
  mix?: Partial<Record<Operation | (string & {}), number | string>> | string | undefined;
  /** Gives groups of threads a mix each. One may leave out `threads`, and gets the rest. */
  groups?:
    | readonly ({ name: string; threads?: number | undefined } & Pick<WorkloadOverrides, 'mix' | 'rate'>)[]
    | undefined;
  /** Runs the workload for each value: `{ keys: ['1k', '64k'] }` or `'reads=100%,50%'`. Two fields make a grid. */
  sweep?: Record<string, readonly (number | string)[]> | string | readonly string[] | undefined;
  distribution?: Distribution | undefined;
  zipfConstant?: number | string | undefined;
  keyType?: 'int' | 'string' | undefined;
  /** Builds a string key afresh for each call, as a server does from a request. */
  freshKeys?: boolean | undefined;
  /** `object` is only for maps. */
  valueType?: 'int' | 'string' | 'bytes' | 'object' | undefined;
  valueSize?: number | string | undefined;
  /** Operations a second, all threads together. It makes the run open loop. */
  rate?: number | string | undefined;
  /** Runs this many operations inside each call of a subject's `batch`. */
  batch?: number | string | undefined;
  /** How long a thread holds a lock or a permit, such as `'200ns'`. */
  criticalSection?: string | undefined;
  permits?: number | string | undefined;
  /** `false` leaves out the latency pass. */
  latency?: boolean | undefined;
  /** `false` stops checking the subjects' answers. */
  validate?: boolean | undefined;
}

export function flagOf(field: PropertyKey): string {
  return `--${String(field).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function layerOf(value: object, nameOf: (field: PropertyKey) => string): Layer {
  const blame = ([field, part]: Path, cause: string) =>
    new InputError(`${nameOf(field)}${typeof part === 'string' ? ` ${part}` : ''}: ${cause}`);
  return { settings: validate(settingsSchema, { value, blame }), blame, folder: '.' };
}

// Code may give a time as a number of milliseconds.
function withUnits(field: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((each) => withUnits(field, each));
  if (field === 'sweep' && typeof value === 'object' && value !== null) return withAllUnits(value);
  return ['duration', 'warmup', 'criticalSection'].includes(field) && typeof value === 'number'
    ? `${value}ms`
    : value;
}

function withAllUnits(fields: object): object {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([field, value]) => [field, withUnits(field, value)]));
}

export function overrideLayer(overrides: WorkloadOverrides): Layer {
  return layerOf(withAllUnits(overrides), flagOf);
}

function fieldValue(name: string, written: string): unknown {
  if (['only', 'modes', 'threads'].includes(name)) return written.match(/[^\s,[\]]+/g) ?? [];
  return /^(true|false)$/.test(written) ? written === 'true' : written;
}

/** Sorts `key=value` pairs into a scenario's own fields and YCSB's properties. */
export function readAssignments(assignments: readonly string[]): { layer: Layer; properties: Property[] } {
  const fields: Partial<Record<keyof Settings, unknown>> = {};
  const properties: Property[] = [];
  for (const assignment of assignments) {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.*)$/s.exec(assignment) ?? [];
    if (!name) {
      // What follows the name may be a password.
      const start = assignment.replace(/(?<=^\s*[\w.-]*)[^\w.-].*/s, '...');
      throw new InputError(`-p: ${quote(start)} is not key=value, as in -p recordcount=10000`);
    }
    if (['kind', 'subjects', 'rows', 'groups'].includes(name))
      throw new InputError(`-p: ${name} can be set only in a scenario file`);
    if (!Object.hasOwn(settingsSchema.shape, name)) {
      properties.push({ name, value: value.trim(), place: { file: '-p' } });
    } else {
      fields[name as keyof Settings] = fieldValue(name, value.trim());
    }
  }
  return { layer: layerOf(fields, (field) => `-p ${String(field)}`), properties };
}
