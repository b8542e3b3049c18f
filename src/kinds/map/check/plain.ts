// Maps: a few keys that collide, in a table so small that it must grow.

import { listOf } from '../../../base/words.js';
import { mapModel } from '../../../linearize/models/map.js';
import type { Model } from '../../../linearize/models/model.js';
import type { KeyType, MapValue, ValueType } from '../../../subjects/contract/index.js';
import type { SmallPrograms } from '../../checker.js';
import {
  type Checker,
  type Facts,
  type ProgramBuilder,
  pick,
  powerOfTwoFrom,
  type Request,
  type RunSerially,
  unlessLinearizable,
} from '../../checker.js';
import type { Performed } from '../../finding.js';
import { type Change, changed, MapDraw, VALUE_SIZE } from './arguments.js';
import { MAP_OPERATIONS, type MapOperation } from './operations.js';
import { KeyTimeline } from './weak-promises.js';

/** What a kind of map adds to a plain one. */
export interface MapExtension {
  operations?: Record<string, MapOperation>;
  /** Judges all of the atomic operations. */
  model?: Model;
  /** How many keys a program may start with. The first is the simplest. */
  crowds?: number[];
}

interface Types {
  keyType: KeyType;
  valueType: ValueType;
}

/** The names that this subject has for the basic operations, and its other operations. */
interface Repertoire {
  insert: string;
  /** For a map that cannot remove, `get`. */
  remove: string;
  extras: string[];
}

const MOST_KEYS_REMOVED = 4;

function builderFor(
  { insert, remove, extras }: Repertoire,
  table: Record<string, MapOperation>,
  types: Types[],
  crowds: number[],
) {
  return (choices: readonly number[]): ProgramBuilder => {
    const { keyType, valueType } = pick(types, choices[5]);
    const crowd = pick(crowds, Math.floor(choices[10] / 3));
    const draw = new MapDraw(choices, keyType, valueType, crowd);
    const basic = [insert, 'get', remove, insert, 'get', remove, insert];
    // Each program favours a few operations: a rare pair would hardly meet in an even mix of them all.
    const favoured = extras.length === 0 ? [] : [pick(extras, choices[7]), pick(extras, choices[8])];
    const mixes = [
      basic,
      [...basic, ...extras],
      [insert, remove, ...favoured, ...favoured],
      [...basic, ...favoured],
    ];
    return {
      opening: () =>
        Array.from({ length: crowd }, (_, a) => ({
          op: insert,
          args: draw.turn(a, 0, false).entry(draw.key()),
        })),
      operations: (phase) => (phase === 'race' ? pick(mixes, choices[6]) : [insert, insert, insert, remove]),
      request: (op, a, b, phase) => ({ op, args: table[op].args(draw.turn(a, b, phase === 'race')) }),
      readBack() {
        const each = (op: string, keys: unknown[]) => keys.map((key): Request => ({ op, args: [key] }));
        const wholes = ['size', 'entries', 'range'].filter(
          (op, at) => extras.includes(op) && (choices[9] >> at) & 1,
        );
        // A key that was stored twice shows only once the first copy is gone.
        const removed = choices[9] & 8 ? [...draw.racedKeys].slice(0, MOST_KEYS_REMOVED) : [];
        return [
          ...each('get', draw.keys),
          ...wholes.map((op) => ({ op, args: [] })),
          ...each(remove, removed),
          ...each('get', removed),
        ];
      },
      setup() {
        const capacity = powerOfTwoFrom(draw.keys.length) * pick([1, 1, 2], choices[10]);
        const initialCapacity = Math.min(capacity, pick([2, 1, 4], choices[11]));
        return { capacity, initialCapacity, keyType, valueType, valueSize: VALUE_SIZE };
      },
    };
  };
}

function smallOf({ insert, remove }: Repertoire, types: Types): SmallPrograms {
  const keys = types.keyType === 'int' ? [1, 2] : ['k1', 'k2'];
  const valueFor = (write: number) =>
    ({ int: write, string: `v${write}`, bytes: Uint8Array.of(write, write) })[types.valueType];
  const each = (op: string, ...rest: unknown[]) => keys.map((key) => ({ op, args: [key, ...rest] }));
  return {
    description: `on 2 keys (${listOf([...new Set(['get', insert, remove])])})`,
    setup: { ...types, capacity: 4, initialCapacity: 4, valueSize: VALUE_SIZE },
    choices: (write) => [
      ...each('get'),
      ...each(insert, valueFor(write)),
      ...(remove === 'get' ? [] : each(remove)),
    ],
    readBack: each('get'),
  };
}

/** Only a map that cannot store and find a single entry does not take a type. Any later failure is a bug. */
async function takes(types: Types, insert: string, runSerially: RunSerially): Promise<boolean> {
  const draw = new MapDraw([1, 0, 0, 0, 1], types.keyType, types.valueType).turn(0, 0, false);
  const reads = [draw.key(), draw.key(1)].map((key) => ({ op: 'get', args: [key] }));
  const requests = [{ op: insert, args: draw.entry() }, ...reads];
  return (await runSerially({ ...types, valueSize: VALUE_SIZE }, requests)) !== undefined;
}

/** A map that does not say which types it takes is tried with each. */
async function typesTaken(facts: Facts, { insert }: Repertoire, runSerially: RunSerially) {
  const usual: Types = { keyType: facts.keyType ?? 'int', valueType: facts.valueType ?? 'int' };
  const [keyTypes, valueTypes] = [[usual.keyType], [usual.valueType]];
  const refused: string[] = [];
  // Where even the usual types fail, the check itself will say how.
  const open = !(facts.keyType && facts.valueType) && (await takes(usual, insert, runSerially));
  if (open && !facts.keyType) {
    if (await takes({ ...usual, keyType: 'string' }, insert, runSerially)) keyTypes.push('string');
    else refused.push('string keys');
  }
  for (const valueType of open && !facts.valueType ? (['string', 'bytes'] as const) : []) {
    if (await takes({ ...usual, valueType }, insert, runSerially)) valueTypes.push(valueType);
    else refused.push(`${valueType} values`);
  }
  const types = valueTypes.flatMap((valueType) => keyTypes.map((keyType) => ({ keyType, valueType })));
  const note =
    `Left out, because even one entry does not come back right: ${refused.join(', ')}. ` +
    'If the map is not meant to take them, set keyType or valueType in its adapter.';
  return { types: [usual, ...types], notes: refused.length > 0 ? [note] : [] };
}

/** The model takes a change as a function, and a file as the new value. */
function withChange(call: Performed, express: (change: Change) => unknown): Performed {
  const change = call.args[1] as Change;
  return call.op === 'update' && 'append' in change
    ? { ...call, args: [call.args[0], express(change)] }
    : call;
}

export function mapChecker({ operations, model = mapModel(), crowds = [0] }: MapExtension = {}): Checker {
  const table = { ...MAP_OPERATIONS, ...operations };
  const isAtomic = ({ op }: Performed): boolean => !table[op].weak;
  return {
    async prepare(facts, runSerially) {
      const offered = Object.keys(table).filter((op) => facts.methods.includes(op));
      const insert = offered.includes('insert') ? 'insert' : 'set';
      const remove = ['remove', 'delete'].find((op) => offered.includes(op)) ?? 'get';
      const repertoire = {
        insert,
        remove,
        extras: offered.filter((op) => ![insert, remove, 'get'].includes(op)),
      };
      const { types, notes } = await typesTaken(facts, repertoire, runSerially);
      return {
        builder: builderFor(repertoire, table, types, crowds),
        small: smallOf(repertoire, types[0]),
        notes,
      };
    },

    perform({ op, args }, { operations: map, context }) {
      // The subject may keep or change the bytes that it is given.
      const given =
        context.valueType === 'bytes'
          ? args.map((arg) => (arg instanceof Uint8Array ? arg.slice() : arg))
          : args;
      const { perform } = table[op];
      return perform ? perform(map, given) : map[op](...given);
    },

    judge(history) {
      const atomic = history.filter(isAtomic);
      const asFunction = (change: Change) => (value: MapValue) => changed(value, change);
      const flaw = unlessLinearizable(
        model,
        atomic.map((call) => withChange(call, asFunction)),
      );
      if (flaw || atomic.length === history.length) return flaw;
      const sightings = history.flatMap((call) => {
        const shown = table[call.op].shows?.(call);
        return shown ? [{ call, key: shown[0], value: shown[1] }] : [];
      });
      const timeline = new KeyTimeline(
        sightings,
        history.filter(({ op }) => table[op].writes),
      );
      return history.map((call) => table[call.op].weak?.(call, timeline)).find(Boolean);
    },

    portable: (history) => ({
      operations: history.filter(isAtomic).map((call) => withChange(call, () => call.result)),
      model: model.name,
    }),
  };
}
