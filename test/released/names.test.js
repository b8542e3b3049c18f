// Every name and flag of release 0.1.0 must go on working. More may be added.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { installThreadmill, ROOT, scratch, threadmill } from '../support/cli.js';

const { exports, flags } = JSON.parse(readFileSync(new URL('format-1/names.json', import.meta.url), 'utf8'));

for (const [specifier, { values }] of Object.entries(exports)) {
  test(`${specifier} exports every released value, with its documented members`, async () => {
    const exported = await import(specifier);
    for (const [name, members] of Object.entries(values)) {
      assert.ok(name in exported, name);
      for (const member of members.split(', ').filter(Boolean)) {
        const owner = member.startsWith('static ') ? exported[name] : exported[name].prototype;
        assert.ok(member.replace('static ', '') in owner, `${name}: ${member}`);
      }
    }
  });
}

test('every released type can be imported', (context) => {
  const imports = Object.entries(exports).map(
    ([specifier, { types }]) => `import type { ${types.replaceAll(' ', ', ')} } from '${specifier}';`,
  );
  const folder = scratch(context, { 'types.mts': imports.join('\n') });
  installThreadmill(folder);
  const compiler = join(ROOT, 'node_modules/typescript/lib/tsc.js');
  const options = ['--noEmit', '--skipLibCheck', '--module', 'nodenext', 'types.mts'];
  const { status, stdout } = spawnSync(process.execPath, [compiler, ...options], {
    cwd: folder,
    encoding: 'utf8',
  });
  assert.equal(status, 0, stdout);
});

test('every command takes its released flags', () => {
  for (const [command, released] of Object.entries(flags)) {
    const help = threadmill([command, '--help']).stdout.replace(/(--[\w-]+) [<[]/g, '$1 VALUE ');
    for (const flag of released) assert.ok(help.includes(`\n  ${flag} `), `${command} ${flag}`);
  }
});
