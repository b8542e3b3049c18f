import type { CreateContext } from './common.js';

/** A test written by hand: a few functions that race, and an assertion. It needs no model, and has no `attach`. */
export interface TestSubject<Shared = unknown> {
  name: string;
  kind: 'test';
  description?: string;
  /** Once for each run. Returns anything that structured clone can carry. */
  create(context: CreateContext): Shared | Promise<Shared>;
  /** One to sixteen functions, each on a thread of its own. Each may be async, and returns plain data. */
  threads: readonly ((shared: Shared) => unknown)[];
  /** Runs once all have returned, with what each returned. The test fails if it throws. */
  // biome-ignore lint/suspicious/noExplicitAny: the results have whatever types the threads return.
  after?(shared: Shared, results: any[]): unknown;
  destroy?(shared: Shared): void | Promise<void>;
}
