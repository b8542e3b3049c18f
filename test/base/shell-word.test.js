import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { shellWord } from '#dist/base/escape.js';
import { needs } from '../support/needs.js';

const WORDS = ['./a.mjs', 'C:\\My Files\\a.mjs', "it's", 'a&b|c', '(x86);#', 'a,b', '@a', '$HOME`n', '“q”'];

function quotedOn(platform, words) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { value: platform });
  try {
    return words.map(shellWord);
  } finally {
    Object.defineProperty(process, 'platform', real);
  }
}

test('on Windows a word gets double quotes, the only kind that cmd.exe knows', () => {
  const expected = ['./a.mjs', '"C:\\My Files\\a.mjs"', `"it's"`, '"a&b|c"', '"(x86);#"', '"a,b"', '"@a"'];
  assert.deepEqual(quotedOn('win32', WORDS.slice(0, expected.length)), expected);
});

for (const [shell, platform] of [
  ['sh', 'linux'],
  ['pwsh', 'win32'],
]) {
  test(`${shell} reads each quoted word back as it was`, needs(shell), () => {
    const line = `node -p 'JSON.stringify(process.argv.slice(1))' ${quotedOn(platform, WORDS).join(' ')}`;
    assert.deepEqual(JSON.parse(execFileSync(shell, ['-c', line])), WORDS);
  });
}
