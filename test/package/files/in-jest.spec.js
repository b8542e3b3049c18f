test('the library works', async () => {
  const { LockFreeMap } = await import('threadmill/structures');
  const value = { when: new Date(5), tags: ['a'] };
  expect(LockFreeMap.create().set('a', value).get('a')).toEqual(value);
});

test('a check passes a sound map, and fails a racy one', async () => {
  const { check } = await import('threadmill');
  const options = { mode: 'explore', seed: 1, schedules: 300 };
  await check({ ...options, subject: './counter-map.mts' });
  await expect(check({ ...options, subject: './racy-map.cts' })).rejects.toThrow(/not linearizable/);
}, 120_000);
