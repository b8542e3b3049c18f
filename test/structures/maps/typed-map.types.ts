// Compiled and never run. A line under `@ts-expect-error` that compiles is an error too.
import { REMOVE, TypedKey, TypedMap } from 'threadmill/structures';

const port = TypedKey.number('port');
const mode = TypedKey.string<'fast' | 'safe'>('mode');
const user = TypedKey.json<{ name: string }>('user');
const started = TypedKey.of('started', {
  encode: (date: Date) => date.getTime(),
  decode: (time: number) => new Date(time),
});
const map = TypedMap.create({ backing: 'sharded', shards: 4 });

map.set(port, 80).set(mode, 'fast').set(user.at(1), { name: 'a' });
map.get(started) satisfies Date | undefined;
map
  .entry(port)
  .andModify((n) => n + 1)
  .orInsert(1) satisfies number;
map.compute(user, (current) => current ?? REMOVE).value?.name satisfies string | undefined;

// @ts-expect-error: a value of another type
map.set(port, '80');
// @ts-expect-error: a string outside the token's type
map.set(mode, 'slow');
// @ts-expect-error: `at` keeps the type
map.insert(user.at(1), { id: 1 });
// @ts-expect-error: the key may be absent
map.get(port) satisfies number;
// @ts-expect-error: the result has the token's type
map.get(started) satisfies string | undefined;
// @ts-expect-error: a callback returns the token's type
map.update(port, (n) => `${n}`);
// @ts-expect-error: so does an entry
map.entry(port).orInsert('1');
// @ts-expect-error: a key is a token
map.get('port');
// @ts-expect-error: a token cannot be widened, to write through it
port satisfies TypedKey<number | string>;
// @ts-expect-error: only the sharded map has shards
TypedMap.create({ backing: 'lock-free', shards: 4 });
