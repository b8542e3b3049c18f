// threadmill beside the other tools of a project: compilers, test runners, formatters and fast-check.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/cli.js';
import { nodeOf, Project } from './project.js';

const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const PACKAGES = [
  `@types/node@${devDependencies['@types/node']}`,
  'typescript@5',
  'fast-check@4',
  'fast-check-3@npm:fast-check@3',
  'fast-check-5@npm:fast-check@5',
  'prettier@3',
  'markdownlint-cli@0.44',
  'jest@30',
];
const COMPILERS = ['node_modules/typescript/lib/tsc.js', join(ROOT, 'node_modules/typescript/lib/tsc.js')];

const threadmill = (project, line, status) =>
  project.run(['node', 'node_modules/threadmill/dist/cli/main.js', ...line.split(' ')], status);

const USES = {
  async 'the types, with and without those of Node'(project) {
    for (const compiler of COMPILERS) {
      await project.run(['node', compiler, '--project', 'tsconfig.json']);
      const files = await project.run([
        'node',
        compiler,
        '--project',
        'tsconfig.browser.json',
        '--listFiles',
      ]);
      assert.doesNotMatch(files, /@types.node/);
    }
  },

  async 'node:test, CommonJS and Jest'(project) {
    await project.run(['node', '--test', 'from-code.mjs', 'from-commonjs.cjs']);
    await project.run(['node', '--experimental-vm-modules', 'node_modules/jest/bin/jest.js']);
  },

  async 'README tables, after Prettier and markdownlint'(project) {
    const results = readFileSync(join(ROOT, 'test/released/format-1/run.json'), 'utf8');
    project.write('run.json', results.replaceAll('lockfree-map', '地図_{a}'));
    project.write(
      'README.md',
      '# Mine\n\n* __own__ style\n\n## Speed\n\n<!-- threadmill:start -->\n<!-- threadmill:end -->\n',
    );
    project.write('page.mdx', '# Mine\n\n{/* threadmill:start */}\n{/* threadmill:end */}\n');
    const report = 'report run.json --readme README.md --readme page.mdx';
    await threadmill(project, report);
    project.write('.markdownlint.json', '{ "line-length": false }');
    for (const formatter of [
      'markdownlint --fix README.md',
      'prettier --write --prose-wrap always README.md page.mdx',
    ]) {
      const before = project.read('README.md');
      await project.run(['npx', '--no', '--', ...formatter.split(' ')]);
      assert.notEqual(project.read('README.md'), before, `${formatter} changed nothing`);
      await threadmill(project, `${report} --check`);
    }
    project.write('README.md', project.read('README.md').replace(/±\d/, '$&0'));
    await threadmill(project, `${report} --check`, 1);
  },

  async 'fast-check 3, 4 and 5'(project) {
    // Version 5 needs Node 22, so this use stands last.
    if (Number.parseInt(process.versions.node, 10) < 22) project.prefer(await nodeOf('latest'));
    for (const name of ['fast-check-3', 'fast-check', 'fast-check-5']) {
      project.write(
        `${name}.mjs`,
        project
          .read('register.mts')
          .replace(/: (number|SharedArrayBuffer)/g, '')
          .replace("'fast-check'", `'${name}'`),
      );
      const found = await threadmill(project, `check --mode explore --seed 1 --subject ./${name}.mjs`, 1);
      assert.match(found, /not linearizable/);
    }
    project.write('default.mjs', project.read('fast-check-5.mjs').replace('* as fc', 'fc'));
    assert.match(await threadmill(project, 'check --subject ./default.mjs', 2), /export named 'default'/);
  },
};

export async function useTools(tarball, attempt) {
  const project = await Project.with(tarball, ...PACKAGES);
  for (const [name, use] of Object.entries(USES)) await attempt(name, () => use(project));
}
