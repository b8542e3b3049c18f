// The library's ways to wait, for a benchmark's own code. The query loads a second copy of each module,
// so that a profile does not charge the harness's waiting to a subject that uses the library too.
import type * as EventCount from '../structures/sync/event-count.js';
import type * as Futex from '../structures/sync/futex.js';

const copyOf = (file: string) => import(new URL(`../structures/sync/${file}?harness`, import.meta.url).href);

export const { expectSignal, signal }: typeof EventCount = await copyOf('event-count.js');
export const { NEVER, pause, sleep }: typeof Futex = await copyOf('futex.js');
