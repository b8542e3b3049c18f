// What a subject can do that the counts do not see, and which counts would then be wrong.
import type { CountName } from '../../results/verdicts.js';

const OF_MEMORY: CountName[] = ['atomics', 'plainAccesses', 'lineTransfers'];
// Such a subject's work is done on a thread that takes no turns, and waiting for it does not repeat.
const ALL: CountName[] = [...OF_MEMORY, 'steps'];

const UNSEEN = {
  WebAssembly: [],
  'WebAssembly on shared memory': OF_MEMORY,
  'native code': OF_MEMORY,
  'views of shared memory that cannot be watched': OF_MEMORY,
  messages: ALL,
  'threads of its own': ALL,
  'shared memory that create did not return': ['lineTransfers'],
  'code that could not be parsed': ['steps'],
} satisfies Record<string, CountName[]>;

export type Unseen = keyof typeof UNSEEN;

const NAMES = Object.keys(UNSEEN) as Unseen[];

export const bitOf = (name: Unseen): number => 1 << NAMES.indexOf(name);

export function namesIn(bits: number): Unseen[] {
  const names = NAMES.filter((name) => bits & bitOf(name));
  return names.filter((name) => name !== 'WebAssembly' || !names.includes('WebAssembly on shared memory'));
}

export function spoiltBy(names: readonly Unseen[]): CountName[] {
  return [...new Set(names.flatMap((name): CountName[] => UNSEEN[name]))];
}
