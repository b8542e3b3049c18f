import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { cpuQuota } from '#dist/platform/conditions.js';
import { ROOT, scratch } from '../support/cli.js';

test('coverage, an inspector and a disabled optimiser each get a warning', (t) => {
  const script = `import { conditions } from '#dist/platform/conditions.js';
    import { conditionWarnings } from '#dist/bench/warnings.js';
    console.log(conditionWarnings({ ...(await conditions()), cpuQuota: undefined }).join('\\n'));`;
  const warnings = (flags, env) =>
    execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script], {
      ...{ cwd: ROOT, encoding: 'utf8', stdio: 'pipe' },
      env: { NODE_V8_COVERAGE: '', ...env },
    });
  assert.equal(warnings([]), '\n');
  assert.match(
    warnings(['--inspect=127.0.0.1:0', '--no-opt'], { NODE_V8_COVERAGE: scratch(t) }),
    /coverage is on.*\n.*inspector.*\n.*optimiser is disabled \(--no-opt\)/,
  );
});

test('the quota is the tightest of a control group and those above it, in either version', () => {
  const quota = (groups, files) =>
    cpuQuota((file) =>
      file === '/proc/self/cgroup' ? groups : (files[file.replace('/sys/fs/cgroup/', '')] ?? ''),
    );
  assert.equal(quota('0::/a/b\n', { 'a/cpu.max': '150000 100000\n', 'a/b/cpu.max': 'max 100000\n' }), 1.5);
  const version1 = (us) => ({
    'cpu,cpuacct/cpu.cfs_quota_us': us,
    'cpu,cpuacct/cpu.cfs_period_us': '100000\n',
  });
  assert.equal(quota('3:cpu,cpuacct:/docker/1f\n', version1('50000\n')), 0.5);
  assert.equal(quota('3:cpu,cpuacct:/\n0::/\n', version1('-1\n')), undefined);
});

for (const [tickNs, readNs] of [
  [100, 30],
  [100, 250],
  [1000 / 24, 60],
  [1, 35],
  [1e6, 50],
]) {
  test(`a clock that ticks every ${Math.round(tickNs)} ns and takes ${readNs} ns to read is measured as such`, async (t) => {
    const { clockResolutionNs } = await import(
      `${import.meta.resolve('#dist/platform/clock.js')}?${tickNs}-${readNs}`
    );
    const real = performance.now;
    t.after(() => Object.assign(performance, { now: real }));
    let [ns, reads] = [5e9, 0];
    performance.now = () => {
      ns += readNs + (reads++ % 61);
      return (Math.floor(ns / tickNs) * tickNs) / 1e6;
    };
    assert.ok(Math.abs(clockResolutionNs() - tickNs) < 1, `${clockResolutionNs()} ns`);
  });
}
