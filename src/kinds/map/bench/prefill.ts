// Fills a map before the clock starts.
import type { MapKey, MapOperations, MapValue } from '../../../subjects/contract/index.js';
import type { Attachment } from '../../../workers/life-cycle.js';
import { heartbeat } from '../../../workers/serve.js';
import { isPromise } from '../../maybe-async.js';
import type { Driver } from './driver.js';

const BASE_BUDGET_MS = 10_000;
const BUDGET_MS_PER_KEY = 0.005;
const TRIAL_MS = 1000;

/** Inserts this thread's part of the starting keys. Returns why not, where that would take too long. */
export async function prefill(
  driver: Driver,
  { subject, operations }: Attachment<MapOperations>,
): Promise<string | undefined> {
  const { space, thread } = driver.inputs;
  // A per-thread reference needs every key in every thread.
  const alone = subject.sharing === 'none';
  const [first, step] = alone ? [0, 1] : [space.fillers.indexOf(thread), space.fillers.length];
  if (first < 0) return undefined;
  if (operations.extend) {
    heartbeat.enter('extend');
    if (space.prefilled > 0 && first === 0) {
      await operations.extend(startingEntries(driver));
    }
    return undefined;
  }

  const writing = heartbeat.activity(driver.methods.write);
  const budgetMs = BASE_BUDGET_MS + BUDGET_MS_PER_KEY * space.prefilled;
  const started = performance.now();
  for (let index = first, done = 1; index < space.prefilled; index += step, done++) {
    heartbeat.beat(writing);
    const pending = driver.insertAtStart(index);
    if (isPromise(pending)) await pending;
    if (done % 8 !== 0) continue;
    const spentMs = performance.now() - started;
    const expectedMs = (spentMs * space.prefilled) / (index + 1);
    if (spentMs > budgetMs || (spentMs > TRIAL_MS && expectedMs > 3 * budgetMs)) {
      return (
        `inserting the first ${space.prefilled.toLocaleString('en-US')} keys would take over ` +
        `${Math.floor(budgetMs / 1000)} s. Use fewer --keys, or give it an extend()`
      );
    }
  }
  return undefined;
}

function* startingEntries(driver: Driver): Generator<[MapKey, MapValue]> {
  const { space, values } = driver.inputs;
  const extending = heartbeat.activity('extend');
  for (let index = 0; index < space.prefilled; index++) {
    heartbeat.beat(extending);
    yield [driver.key(index), values.make(index)];
  }
}
