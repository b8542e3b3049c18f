// Compiled, never run: a page's use of the library, with neither Node's types nor `skipLibCheck`.
import { Channel, LockFreeMap, LockFreeSet, Mutex, SkipMap, TypedKey, TypedMap } from 'threadmill/structures';

// Types are inferred from entries as they are for `Map`.
const users = LockFreeMap.create([['ann', { since: new Date() }]], { maxBytes: 1 << 20 });
users.set('bob', { since: new Date() }).get('ann') satisfies { since: Date } | undefined;
SkipMap.create(users).set('cy', { since: new Date() });
LockFreeSet.create([1]).add(2);
// @ts-expect-error: the keys are strings
users.get(1);

const flags = LockFreeMap.create<number, boolean>();
flags.compareAndSwap(1, undefined, true).current satisfies boolean | undefined;
flags.getInto(1, new Uint8Array(8)) satisfies number | undefined;

const { signal } = new AbortController();
(await Mutex.create().withLockAsync(async () => 1, { signal })) satisfies number;
(await Mutex.create().lockAsync())[Symbol.dispose]();
for await (const value of Channel.create({ capacity: 1 })) value satisfies number;

const seen = TypedKey.value<Set<string>>('seen');
const state = TypedMap.create();
for (const key of state.keys()) if (seen.matches(key)) state.get(key) satisfies Set<string> | undefined;
