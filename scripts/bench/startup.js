// How long `threadmill --help` takes beside an empty Node script: medians of alternating starts.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';

const ROUNDS = 41;
const folder = mkdtempSync(join(tmpdir(), 'threadmill-startup-'));
writeFileSync(join(folder, 'empty.js'), '');

// Loading extra certificates would add the same long pause to both, and flatter the ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

function time(words) {
  const start = performance.now();
  execFileSync(process.execPath, words, { env });
  return performance.now() - start;
}

const commands = [
  [join(folder, 'empty.js')],
  [fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url)), '--help'],
];
const rounds = Array.from({ length: ROUNDS }, () => commands.map(time));
rmSync(folder, { recursive: true });

const [empty, help] = commands.map((_, index) => median(rounds.map((round) => round[index])));
console.log(
  `empty script ${empty.toFixed(1)} ms, --help ${help.toFixed(1)} ms: ${(help / empty).toFixed(2)}x`,
);
