// A packed list of entries behind a lock. Removal moves the last entry into the gap, so an iterator
// that takes the lock one entry at a time, and has passed the gap, misses a key that never left.
import { withLock } from './parts/lock.mjs';
import { INTEGER_MAP, sharedWords } from './parts/slots.mjs';

const LOCK = 0;
const COUNT = 1;

export default {
  name: 'iteration-skips-key',
  ...INTEGER_MAP,
  create: ({ capacity }) => ({
    control: sharedWords(2),
    keys: sharedWords(capacity),
    values: sharedWords(capacity),
  }),
  attach({ control, keys, values }) {
    const locked = (action) => withLock(control, LOCK, action);
    const withKey = (key, action) => locked(() => action(keys.subarray(0, control[COUNT]).indexOf(key)));
    function walk(guard) {
      const seen = [];
      const step = () => seen.length < control[COUNT] && seen.push([keys[seen.length], values[seen.length]]);
      while (guard(step));
      return seen;
    }
    return {
      get: (key) => withKey(key, (at) => values[at]),
      set: (key, value) =>
        withKey(key, (found) => {
          const at = found < 0 ? control[COUNT]++ : found;
          [keys[at], values[at]] = [key, value];
        }),
      delete: (key) =>
        withKey(key, (at) => {
          if (at < 0) return false;
          const last = --control[COUNT];
          [keys[at], values[at]] = [keys[last], values[last]];
          return true;
        }),
      entries: () => walk(locked),
      // Mend: entries: () => locked(() => walk((step) => step())),
    };
  },
};
