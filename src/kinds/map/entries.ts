import type { MapKey, MapValue } from '../../subjects/contract/index.js';
import { InvalidResult } from '../../workers/fault.js';
import type { Steps } from '../maybe-async.js';
import { shown } from '../soak-thread.js';

/**
 * Up to `most` entries of what a scan returned: an iterable or an async one, or a promise of either.
 * `read` gets each as it comes, since an iterator may reuse its pair, or lend its bytes.
 */
export function* firstEntries<Entry = [MapKey, MapValue]>(
  answer: unknown,
  most: number,
  read = (entry: [MapKey, MapValue]) => [entry[0], entry[1]] as Entry,
): Steps<Entry[]> {
  const source = yield answer;
  const iterator = (source?.[Symbol.iterator] ?? source?.[Symbol.asyncIterator])?.call(source);
  if (!iterator) throw new InvalidResult(`returned ${shown(source)}, which cannot be iterated`);
  const entries: Entry[] = [];
  for (let next = yield iterator.next(); !next.done; next = yield iterator.next()) {
    if (entries.push(read(next.value)) < most) continue;
    yield iterator.return?.();
    break;
  }
  return entries;
}
