// Installs threadmill as a user would, in empty folders outside the checkout, and uses it there.
// Git URLs give the last commit.
//
//   node scripts/package-test.js                  this Node and npm, with the tools of a user's project
//   node scripts/package-test.js 20.6 deno bun    every command on these runtimes
//   node scripts/package-test.js npm@12 pnpm@10   installing with these
//   node scripts/package-test.js tools            only compilers, test runners, formatters and fast-check
//   node scripts/package-test.js all              all that docs/platforms.md lists
import { rmSync } from 'node:fs';
import { installBothWays } from '../test/package/managers.js';
import { Project, pack, WORK } from '../test/package/project.js';
import { useEveryCommand, useRuntime } from '../test/package/runtimes.js';
import { useTools } from '../test/package/tools.js';

const ALL = [
  '20.6',
  'latest',
  'deno',
  'bun',
  'npm@10',
  'npm@11',
  'npm@12',
  'pnpm@10',
  'pnpm@12',
  'yarn@1',
  'yarn@4',
];

async function attempt(name, work) {
  const start = performance.now();
  try {
    await work();
    console.log(`ok: ${name} (${Math.round((performance.now() - start) / 1000)} s)`);
  } catch (thrown) {
    console.error(`FAILED: ${name}\n${thrown.message}`);
    process.exitCode = 1;
  }
}

async function asNewUser(tarball) {
  const project = await Project.with(tarball);
  await attempt('every command', () =>
    useEveryCommand(project, ['npx', '--no', 'threadmill'], { tour: true }),
  );
}

try {
  const tarball = await pack();
  const given = process.argv.slice(2).flatMap((word) => (word === 'all' ? ALL : word));
  for (const target of given) {
    if (target === 'tools') await useTools(tarball, attempt);
    else await attempt(target, () => (target.includes('@') ? installBothWays : useRuntime)(target, tarball));
  }
  if (given.length === 0) {
    await Promise.all([
      asNewUser(tarball).then(() => attempt('npm', () => installBothWays('npm', tarball))),
      useTools(tarball, attempt),
    ]);
  }
} finally {
  rmSync(WORK, { recursive: true, force: true });
}
