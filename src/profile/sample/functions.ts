// The subject's hottest functions, from the engine's samples.
import type { Profiler, Runtime } from 'node:inspector';
import type { HotFunction } from '../../results/profile.js';
import { type Script, scriptKey } from '../script.js';

const MOST_FUNCTIONS = 20;

interface Tally {
  frame: Runtime.CallFrame;
  samples: number;
  /** By the line of the code that ran, from 0. */
  lines: Map<number, number>;
}

const isWasm = ({ url }: Runtime.CallFrame) => url.startsWith('wasm:');

export function scriptsIn(profiles: readonly Profiler.Profile[]): string[] {
  const urls = new Set(profiles.flatMap(({ nodes }) => nodes.map(({ callFrame }) => callFrame.url)));
  return [...urls].flatMap((url) => scriptKey(url) ?? []);
}

/** The time of a built-in, or of one of Node's functions, goes to the subject's function that called it. */
function addSamples({ nodes }: Profiler.Profile, tallies: Map<string, Tally>): void {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const pending: [Profiler.ProfileNode, Tally | undefined][] = [[nodes[0], undefined]];
  for (const [{ callFrame: frame, hitCount = 0, positionTicks = [], children = [] }, caller] of pending) {
    const script = isWasm(frame) ? frame.url : scriptKey(frame.url);
    let owner = frame.url === '' || frame.url.startsWith('node:') ? caller : undefined;
    if (script !== undefined) {
      const key = `${script}:${frame.lineNumber}:${frame.columnNumber}`;
      owner = tallies.get(key) ?? { frame, samples: 0, lines: new Map() };
      tallies.set(key, owner);
      for (const { line, ticks } of positionTicks)
        owner.lines.set(line - 1, (owner.lines.get(line - 1) ?? 0) + ticks);
    }
    if (owner) owner.samples += hitCount;
    for (const id of children) pending.push([byId.get(id) as Profiler.ProfileNode, owner]);
  }
}

export function hottestFunctions(
  profiles: readonly Profiler.Profile[],
  scripts: Map<string, Script>,
): HotFunction[] {
  const tallies = new Map<string, Tally>();
  for (const profile of profiles) addSamples(profile, tallies);
  const sampled = [...tallies.values()]
    .filter(({ samples }) => samples > 0)
    .sort((a, b) => b.samples - a.samples);
  const all = sampled.reduce((sum, { samples }) => sum + samples, 0);
  return sampled.slice(0, MOST_FUNCTIONS).map(({ frame, samples, lines }) => {
    const script = scripts.get(scriptKey(frame.url) ?? '');
    // Samples in a function that was inlined may come with a line of that one's.
    const later = [...tallies.values()].filter(
      (other) => other.frame.url === frame.url && other.frame.lineNumber > frame.lineNumber,
    );
    const end = Math.min(...later.map((other) => other.frame.lineNumber));
    const [hottest] = [...lines]
      .filter(([line]) => line >= frame.lineNumber && line < end)
      .sort(([, a], [, b]) => b - a);
    const hottestSite = hottest && script?.atLine(hottest[0])?.site;
    return {
      name: frame.functionName || '(anonymous)',
      site:
        script?.at(frame.lineNumber, frame.columnNumber).site ??
        (isWasm(frame) ? '(WebAssembly)' : '(unknown)'),
      share: Math.floor((1e4 * samples) / all) / 1e4,
      ...(hottestSite && { hottestSite }),
    };
  });
}
