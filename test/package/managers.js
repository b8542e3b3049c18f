// Installing with each package manager, by the commands that the README gives.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { ROOT } from '../support/cli.js';
import { nodeOf, Project, programsOf } from './project.js';

const COMMIT = execFileSync('git', ['rev-parse', 'HEAD'], { cwd: ROOT, encoding: 'utf8' }).trim();
const GIT_URL = `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}#${COMMIT}`;

const TARBALL = './threadmill.tgz';
// pnpm 12 fails until it is told about the install script of esbuild, which compiles TypeScript adapters.
const ESBUILD = '--allow-build=esbuild';

const ADDED = {
  tarball: { npm: [TARBALL], pnpm: [ESBUILD, TARBALL], yarn: [`threadmill@file:${TARBALL}`] },
  git: {
    npm: [GIT_URL],
    pnpm: [ESBUILD, `--allow-build=threadmill@${GIT_URL}`, GIT_URL],
    yarn: [`threadmill@${GIT_URL}`],
  },
};

/** Runs the install and the check of the workflow that `init` writes, as in a fresh clone. */
async function followWorkflow(project, name) {
  await project.run([...(name === 'npm' ? ['npx', '--no'] : [name]), 'threadmill', 'init']);
  rmSync(join(project.folder, 'node_modules'), { recursive: true, force: true });
  const { steps } = parse(project.read('.github/workflows/threadmill.yml')).jobs.threadmill;
  const [install, check] = steps.filter((step) => step.run && !step.if).slice(-2);
  await project.run(install.run.split(' '));
  project.addFiles();
  await project.run([...check.run.split(' '), '--schedules', '50', '--subject', './counter-map.mts']);
}

/** `target` is this machine's `npm`, or a version from the registry, such as `pnpm@10`. */
export async function installBothWays(target, tarball) {
  const [name, version] = target.split('@');
  const modernYarn = name === 'yarn' && Number.parseInt(version, 10) > 1;
  const spec = modernYarn ? `@yarnpkg/cli-dist@${version}` : target;
  const path = version ? [await nodeOf('latest'), await programsOf(spec)] : [];
  // The other tests install the tarball with this npm, and Yarn 4 takes no git URL of a local folder.
  for (const source of version ? (modernYarn ? ['tarball'] : ['tarball', 'git']) : ['git']) {
    const project = new Project();
    for (const programs of path) project.prefer(programs);
    project.write(TARBALL, readFileSync(tarball));
    if (name === 'npm' && source === 'git') project.write('.npmrc', 'allow-git=root\n');
    await project.run([name, 'add', '-D', ...ADDED[source][name]]);
    await followWorkflow(project, name);
  }
}
