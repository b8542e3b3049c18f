import { hasResult, type Operation, UNCHECKED } from '../operation.js';
import { canonical, sameValue, showValue } from '../values.js';
import { initialItems } from './initial.js';
import { type Model, REFUSED } from './model.js';

/** A list that nothing was appended to is often read as nil. */
export const listOf = (value: unknown): readonly unknown[] =>
  Array.isArray(value) ? value : value == null ? [] : [value];

/** Whether appends can turn `value` into `result`. */
export function startsList(value: unknown, result: unknown): boolean {
  const [start, whole] = [listOf(value), listOf(result)];
  return (
    start.length <= whole.length &&
    start.findLastIndex((item, index) => !sameValue(item, whole[index])) === -1
  );
}

const readFault = (read: Operation): string | undefined =>
  !hasResult(read) || read.result == null || Array.isArray(read.result)
    ? undefined
    : `a read of a list returns its items in order, not ${showValue(read.result)}`;

/** The first `length` items. States share `log`, which only grows, so a step rarely copies. */
interface List {
  log: unknown[];
  length: number;
}

const itemsOf = ({ log, length }: List): unknown[] => log.slice(0, length);

function appended(list: List, item: unknown): List {
  const { log, length } = list;
  if (log.length === length) log.push(item);
  return { log: log[length] === item ? log : [...itemsOf(list), item], length: length + 1 };
}

/** A list that is appended to and read whole. */
export function listModel(initial?: unknown): Model {
  const start = initialItems('list', initial);
  const model: Model<List> = {
    name: 'list',
    signatures: {
      append: { parameters: ['value'], okValue: 'fills' },
      read: { parameters: [], fault: readFault },
    },
    init: () => ({ log: [...start], length: start.length }),
    step(list, operation) {
      const { op, args, result } = operation;
      if (op === 'append') return appended(list, args[0]);
      return !hasResult(operation) ||
        (list.length === listOf(result).length && startsList(itemsOf(list), result))
        ? list
        : REFUSED;
    },
    results: (list, { op }) => [op === 'read' ? itemsOf(list) : UNCHECKED],
    fingerprint: (list) => canonical(itemsOf(list)),
    describe: (list) => showValue(itemsOf(list)),
    readOnly: ({ op }) => op === 'read',
    cells: {
      accessesOf(operation) {
        if (operation.op === 'append') return [['append', null, operation.args[0]]];
        return hasResult(operation) ? [['read', null, operation.result]] : [];
      },
      valueIn: itemsOf,
      leadsTo: startsList,
    },
  };
  return model;
}
