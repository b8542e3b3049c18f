// Every command, on one runtime.
import assert from 'node:assert/strict';
import { nodeOf, Project, programsOf } from './project.js';

const MAIN = 'node_modules/threadmill/dist/cli/main.js';
const ADAPTER = './threadmill.adapter.mjs';
const EXPLORE = 'check --mode explore --seed 1 --schedules 300 --subject';
const SMALL = '--keys 1k --threads 2';

export async function useEveryCommand(project, start, { runtime = 'node', tour = false } = {}) {
  const threadmill = (line, status) => project.run([...start, ...line.split(' ').filter(Boolean)], status);
  const saved = (file) => JSON.parse(project.read(file));
  if (tour) {
    const printed = await threadmill('');
    for (const part of ['lockfree-map', 'ring', 'p99', 'Key Findings', 'System Information']) {
      assert.ok(printed.includes(part), `the tour does not print "${part}"`);
    }
  }
  assert.match(await threadmill('list'), /lockfree-map/);
  await threadmill('init');

  await threadmill(`${EXPLORE} ./counter-map.mts`);
  assert.match(
    await threadmill(`${EXPLORE} ./racy-map.cts --out check.json`, 1),
    /line 3 +Atomics\.store.*are in \S*racy-map\.cts/s,
  );
  await threadmill(`check --subject ./racy-map.cts --replay ${saved('check.json').checks[0].replay}`, 1);
  await threadmill(`check --mode stress --schedules 20 --subject ${ADAPTER}`);
  project.write('broken.mjs', "import { absent } from 'threadmill';\nabsent.call();");
  assert.match(await threadmill('check --subject ./broken.mjs', 2), /export named 'absent'/i);

  await threadmill(
    `run threadmill.scenario.yaml ${SMALL} --duration 10ms --warmup 1ms --runs 2 --out run.json`,
  );
  assert.deepEqual([saved('run.json').system.runtime, saved('run.json').results.length], [runtime, 3]);
  assert.match(await threadmill('report run.json --format md'), new RegExp(`\\*\\*${runtime}\\*\\*`, 'i'));
  await threadmill(
    `gate read-heavy --keys 1k --threads 1 --base ${ADAPTER} --head ${ADAPTER} --threshold 90%`,
  );
  for (const command of [
    `profile --subject ${ADAPTER}`,
    `gate --counts --base ${ADAPTER} --head ${ADAPTER}`,
  ]) {
    const printed = await threadmill(
      `${command} read-heavy --keys 100 --threads 2`,
      runtime === 'node' ? 0 : 2,
    );
    assert.match(printed, runtime === 'node' ? /atomics/i : /Run this command on Node/);
  }
  await threadmill('stress --subject lockfree-map --fault stall --time 1s');
  await threadmill('stress --subject lockfree-map --fault kill --time 1s');

  const call = (f, value) => ['invoke', 'ok'].map((type) => JSON.stringify({ process: 0, type, f, value }));
  project.write('history.jsonl', [...call('write', 1), ...call('read', 2)].join('\n'));
  assert.match(await threadmill('verify history.jsonl', 1), /not linearizable/);
}

/** `target` is `deno`, `bun` or a version of Node. */
export async function useRuntime(target, tarball) {
  const runtime = ['deno', 'bun'].includes(target) ? target : 'node';
  const programs = await (runtime === 'node' ? nodeOf(target) : programsOf(target));
  const project = await Project.with(tarball);
  project.prefer(programs);
  await useEveryCommand(project, [runtime, ...(runtime === 'deno' ? ['run', '-A'] : []), MAIN], { runtime });
}
