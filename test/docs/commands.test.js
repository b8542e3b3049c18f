// A `console` block is run, and must print what it shows. Most other commands take minutes, so they are only parsed.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Command } from 'commander';
import { parseFlags } from '#dist/api/schemas.js';
import { resolveWorkloads } from '#dist/bench/workloads.js';
import { workloadOptions } from '#dist/cli/workload-flags.js';
import { overrideLayer, readAssignments } from '#dist/scenario/overrides.js';
import { readScenario } from '#dist/scenario/read.js';
import { resolveSubject } from '#dist/subjects/reference.js';
import { ROOT, scratch, threadmill } from '../support/cli.js';
import { assertPrinted, blocksOf, commandsIn, PAGES, stepsOf, TUTORIAL, tokensOf } from './pages.js';

const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const HAVE_LIMITS = ['run', 'profile', 'check', 'stress', 'verify', 'gate', 'report'];

/** Names that stand for the reader's own files. Any other file must be in the repository. */
const READERS_OWN =
  /^(\.\/)?((threadmill\.)?adapter\.(ts|mjs)|(old|new|lock|my-\w+)\.mjs|(mine|floors|threadmill\.scenario)\.yaml|(result|results\/NAME|before|after|counts|profile)\.json|shards\/\*\.json|workloads\/workloada)$/;

function commandsOf(page) {
  const inBlocks = blocksOf(page)
    .filter(({ language }) => ['sh', 'console', ''].includes(language))
    .flatMap((block) => stepsOf(block).map(({ words }) => words));
  const inText = tokensOf(page)
    .flatMap(({ children }) => children ?? [])
    .filter(({ type }) => type === 'code_inline')
    .flatMap(({ content }) => commandsIn(content));
  return [...inBlocks, ...inText];
}

async function parse([name, ...words]) {
  const command = new Command(name).exitOverride().configureOutput({ writeErr() {} });
  (await import(`#dist/cli/${name}.js`)).define(command);
  // A sentence may name a command without its operands.
  if (words.length === 0) return;
  const flags = command.parse(words, { from: 'user' }).opts();
  if (HAVE_LIMITS.includes(name)) parseFlags(name, flags);

  const named = (...values) => values.flat().filter((value) => value && !READERS_OWN.test(value));
  for (const subject of named(flags.subject, flags.base, flags.head)) resolveSubject(subject, ROOT);
  const isScenario = ['run', 'profile', 'gate'].includes(name);
  for (const file of named(flags.baseline, flags.current, isScenario || name === 'init' ? [] : command.args))
    assert.ok(existsSync(join(ROOT, file)), `there is no ${file}`);
  if (!isScenario) return;
  const { subjects, properties = [], ...overrides } = workloadOptions(flags);
  const layers = [readAssignments(properties).layer, overrideLayer(overrides)];
  for (const scenario of named(command.args)) resolveWorkloads(readScenario(scenario).workloads, layers);
}

async function checkCommand([program, ...words]) {
  const [first, second] = words;
  if (program === 'threadmill' && first && !first.startsWith('-')) await parse(words);
  if (program === 'npm' && first === 'run') assert.ok(scripts[second], 'there is no such script');
  if (program === 'node' && first?.startsWith('scripts/'))
    assert.ok(existsSync(join(ROOT, first)), 'there is no such script');
}

for (const page of PAGES.filter((each) => each !== TUTORIAL)) {
  test(`the commands and scenarios of ${page} work`, async (t) => {
    for (const words of commandsOf(page)) {
      await assert.doesNotReject(checkCommand(words), words.join(' '));
    }
    for (const block of blocksOf(page)) {
      if (block.language === 'console') {
        for (const step of stepsOf(block)) assertPrinted(step, threadmill(step.words.slice(1)));
      } else if (block.language === 'yaml') {
        const folder = scratch(t, { 'scenario.yaml': block.code });
        resolveWorkloads(readScenario(join(folder, 'scenario.yaml')).workloads, []);
      }
    }
  });
}

test('a command with a wrong flag, value, subject, scenario or file is noticed', async () => {
  for (const [line, cause] of Object.entries({
    'threadmill check --schedule 5': /unknown option/,
    'threadmill check --mode exploring': /--mode/,
    'threadmill run read-heavy --keys many': /--keys/,
    'threadmill stress --subject lockfre-map': /unknown subject/,
    'npx --no threadmill gate read-havy': /read-havy/,
    'threadmill verify examples/absent.edn': /there is no/,
    'node scripts/absent.js': /no such script/,
  })) {
    await assert.rejects(checkCommand(commandsIn(line)[0]), cause);
  }
});
