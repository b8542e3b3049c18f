// The bugs that `run.js` plants in the built library, one at a time.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../test/support/cli.js';
import { patternOf } from '../../test/support/mutant.js';

const MAP = {
  subjects: ['lockfree-map', 'lockfree-extras'],
  tests: ['overtaken', 'maps/tickets-and-spare', 'maps/lock-free-map', 'maps/paused'],
};
const HEAP = {
  subjects: ['heap', 'lockfree-extras'],
  tests: ['overtaken', 'memory/heap', 'memory/room', 'maps/lock-free-map'],
};
const EPOCHS = {
  subjects: ['epochs', 'lockfree-map', 'lockfree-extras'],
  tests: ['overtaken', 'reclaim/epochs', 'maps/lock-free-map'],
};
const RING = { subjects: ['ring', 'frozen-buffer'], tests: ['ring/'] };

/** For each file: what should notice a bug in it, and the checks to drop, as [from, to]. */
const FILES = {
  'maps/lockfree/inline-path.js': [
    MAP,
    ['this.slot.shield(root << 2);', ''],
    ['if (seen === SEALED) return UNDECIDED;', 'if (seen === SEALED) return EMPTY;'],
    ['(value & MARK) === 0 && !isCell(value)', '!isCell(value)'],
    ['if (value !== DEAD) return value;', 'if (value !== DEAD) return value & ~MARK;'],
    ['|| tickets.generation !== this.generation', ''],
  ],
  'maps/lockfree/pinned-path.js': [
    MAP,
    ['this.migration.copy(epochs.load(table + NEXT), seen, value, hash);', ''],
    ['&& table === root && !isInlineKey(key)', '&& !isInlineKey(key)'],
    ['this.epochs.retireWord(value);', 'this.cells.free(value);'],
    ['if (value === DEAD) continue;', 'if (value === DEAD) break;'],
  ],
  'maps/lockfree/migration.js': [
    MAP,
    ['moved >= 0 ? moved : this.moveChunk(table, next, chunk)', 'Math.max(0, moved)'],
    ['value !== DEAD && isCell(key)', 'isCell(key)'],
    ['(seen & ~MARK) === key', 'seen === key'],
  ],
  'maps/lockfree/resizer.js': [MAP, ['if (bound >= count) return false;', '']],
  'maps/lockfree/tickets.js': [MAP, ['taken < CLOSED && taken < allowed', '(taken & ~CLOSED) < allowed']],
  'maps/lockfree/spare.js': [MAP, ['this.epochs.hasPassed(words[at + UNLINKED_AT]) &&', '']],
  'maps/lockfree/raw-map.js': [MAP, [': epochs.load(at);', ': word;']],
  'maps/witness.js': [MAP, ['return index === length;', 'return true;']],
  'memory/pages.js': [HEAP, ['if ((seen & wanted) !== 0)', 'if (false)']],
  'memory/slabs.js': [HEAP, ['&& anchor >> CLASS_SHIFT === sizeClass', '']],
  'memory/thread-slot.js': [HEAP, ['if (!this.tryHold(index, 0)) continue;', 'this.tryHold(index, 0);']],
  'memory/caches.js': [HEAP],
  'memory/watermark.js': [HEAP],
  'reclaim/epochs.js': [
    EPOCHS,
    ['Atomics.store(words, slot.base + PIN, pinWord(this.pinnedEra, words[EPOCH], kind));', ''],
  ],
  'reclaim/clocks.js': [
    EPOCHS,
    ['if (pin !== 0 && !isAtEpoch(pin, epoch) && this.holdsEpoch(pin)) return epoch;', ''],
  ],
  'reclaim/limbo.js': [EPOCHS],
  'reclaim/collector.js': [
    MAP,
    ['& STAMP_MASK) < GRACE', '& STAMP_MASK) < 1'],
    ['slot.isShielded(pointer)', 'false'],
    ['ages.length > 0 && this.holdBack(at, era, ages)', 'false'],
  ],
  'ring/guards.js': [
    RING,
    ['&& Atomics.sub(words, infoIndex(offset), 1) > 1', '&& false'],
    ['&& offsets[index] === aligned(end) + HEADER', ''],
  ],
  'ring/cursor.js': [
    RING,
    ['if ((guard & IN_USE) !== 0) break;', ''],
    ['if (limit >= FIRST + needed)', 'if (true)'],
  ],
  'ring/buffers.js': [RING],
};

// A CAS becomes a store that claims success, and any other read-modify-write a load and a store.
const WEAKENED = {
  compareExchange: '((w, i, old, next) => (Atomics.store(w, i, next), old))',
  ...Object.fromEntries(
    Object.entries({ exchange: 'v', add: 'old + v', sub: 'old - v', or: 'old | v', and: 'old & v' }).map(
      ([name, next]) => [
        name,
        `((w, i, v) => { const old = Atomics.load(w, i); Atomics.store(w, i, ${next}); return old; })`,
      ],
    ),
  ),
};

function mutantsOf(file, [judges, ...dropped]) {
  const source = readFileSync(join(ROOT, 'dist/structures', file), 'utf8');
  const mutant = (name, match, to) => ({
    ...judges,
    file,
    name: `${file}: ${name}`,
    source: source.slice(0, match.index) + to + source.slice(match.index + match[0].length),
  });
  const weakened = [
    ...source.matchAll(/Atomics\.(compareExchange|exchange|add|sub|or|and)(?=\(((?:[^()]|\([^()]*\))*)\))/g),
  ].map((match) => mutant(`not atomic: ${match[1]}(${match[2]})`, match, WEAKENED[match[1]]));
  const unchecked = dropped.map(([from, to]) => {
    const matches = [...source.matchAll(patternOf(from))];
    if (matches.length !== 1)
      throw new Error(`${file} has ${matches.length} places that read "${from}", not 1`);
    return mutant(`dropped: ${from}`, matches[0], to);
  });
  return [...weakened, ...unchecked];
}

export const MUTANTS = Object.entries(FILES).flatMap(([file, entry]) => mutantsOf(file, entry));
