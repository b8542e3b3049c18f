// Runs test/**/*.test.js. With --long it runs *.long.js instead, and with --browser *.browser.js. Other
// flags go to the runner, and other arguments keep only the files whose path contains one of them.
// Node 20's runner takes no globs, hence this script.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const suite = process.argv.find((argument) => argument === '--long' || argument === '--browser');
const suffix = `.${suite?.slice(2) ?? 'test'}.js`;
const given = process.argv.slice(2).filter((argument) => argument !== suite);
const flags = given.filter((argument) => argument.startsWith('--'));
const filters = given.filter((argument) => !argument.startsWith('--'));
const files = readdirSync('test', { recursive: true })
  .map((file) => join('test', file).replaceAll('\\', '/'))
  .filter((file) => file.endsWith(suffix))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
  .sort();

if (files.length === 0) {
  console.error(`no ${suffix} file matches`);
  process.exit(1);
}
// The runner would leave one core idle. Node 20.6 cannot be told otherwise.
const canChoose = spawnSync(process.execPath, ['--test-concurrency=1', '--version']).status === 0;
const concurrency = canChoose ? [`--test-concurrency=${availableParallelism()}`] : [];
const { status } = spawnSync(
  process.execPath,
  ['--test', '--test-reporter=spec', ...concurrency, ...flags, ...files],
  {
    stdio: 'inherit',
    // No test uses TLS, and loading certificates would slow each of the many processes that they start.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  },
);
process.exit(status ?? 1);
