// A user's project, in a folder outside the checkout.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { shellWord } from '#dist/base/escape.js';
import { ROOT } from '../support/cli.js';

export const WORK = realpathSync.native(mkdtempSync(join(tmpdir(), 'threadmill-package-')));

export class Project {
  constructor() {
    this.folder = mkdtempSync(join(WORK, 'project-'));
    this.path = dirname(process.execPath) + delimiter + process.env.PATH;
    this.write('package.json', '{ "private": true }');
  }

  /** A project that has these packages, and the files of test/package/files. */
  static async with(...packages) {
    const project = new Project();
    await project.install(...packages);
    project.addFiles();
    return project;
  }

  /** Puts a folder of programs before this machine's. */
  prefer(programs) {
    this.path = programs + delimiter + this.path;
  }

  addFiles() {
    cpSync(join(ROOT, 'test/package/files'), this.folder, { recursive: true });
  }

  install(...packages) {
    return this.run([
      'npm',
      'install',
      '--save-dev',
      '--no-audit',
      '--no-fund',
      '--prefer-offline',
      ...packages,
    ]);
  }

  read(name) {
    return readFileSync(join(this.folder, name), 'utf8');
  }

  write(name, content) {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), content);
  }

  /** Runs a command, insists on its exit code, and returns its stdout, then its stderr. */
  async run(command, expectedStatus = 0) {
    const env = { ...process.env, NO_COLOR: '1', GITHUB_STEP_SUMMARY: '', PATH: this.path };
    // On Windows, npm and its kin are batch files.
    const shell = process.platform === 'win32';
    const [program, ...words] = shell ? [command.map(shellWord).join(' ')] : command;
    const [error, stdout, stderr] = await new Promise((resolve) => {
      const options = { cwd: this.folder, env, shell, timeout: 300_000 };
      execFile(program, words, options, (...outcome) => resolve(outcome)).stdin?.end();
    });
    const status = error ? (error.code ?? error.signal) : 0;
    assert.ok(status === expectedStatus, `${command.join(' ')}: exit ${status}\n${stdout}\n${stderr}`);
    return stdout + stderr;
  }
}

/** Packs dist/ as it is. The copy has no `prepare`, which npm 10 would run in spite of --ignore-scripts. */
export async function pack() {
  const copy = new Project();
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  for (const name of manifest.files) cpSync(join(ROOT, name), join(copy.folder, name), { recursive: true });
  copy.write('package.json', JSON.stringify({ ...manifest, scripts: undefined }));
  await copy.run(['npm', 'pack']);
  return join(
    copy.folder,
    readdirSync(copy.folder).find((name) => name.endsWith('.tgz')),
  );
}

const programs = new Map();

/** Installs a package of programs from the registry, once, and returns the folder that has them. */
export function programsOf(spec) {
  const fetch = async () => {
    const holder = new Project();
    await holder.install(spec);
    return join(holder.folder, 'node_modules/.bin');
  };
  if (!programs.has(spec)) programs.set(spec, fetch());
  return programs.get(spec);
}

export function nodeOf(version) {
  return programsOf(`node-${process.platform.replace('win32', 'win')}-${process.arch}@${version}`);
}
