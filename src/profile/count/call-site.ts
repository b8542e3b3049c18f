// Whose code made an access, and where. It is asked for every access, so it takes as few frames as it can.
import { callSitesBelow } from '../../platform/frames.js';
import { scriptKey } from '../script.js';

/** A place in one of the subject's scripts. */
export type Place = [script: string, offset: number];

const INTERCEPTION = ['../../instrument/', './'].map((folder) => new URL(folder, import.meta.url).href);
/** It calls the subject's operations, so it is the innermost frame of one that is a bound built-in. */
const CALLER = new URL('./operations.js', import.meta.url).href;
const MOST_FRAMES = 30;

/** The answer for an access by the harness. */
export const HARNESS = -1;

/** The frame is Node's or the interception's, and the next one decides. */
const BETWEEN = Symbol();

type Owner = typeof BETWEEN | typeof HARNESS | { key: string; numbers: Map<number, number> };

function ownerOf(file: string): Owner {
  if (file === CALLER) return { key: '', numbers: new Map() };
  if (file === '' || file.startsWith('node:') || INTERCEPTION.some((folder) => file.startsWith(folder)))
    return BETWEEN;
  const key = scriptKey(file);
  return key === undefined ? HARNESS : { key, numbers: new Map() };
}

export class CallSites {
  readonly places: Place[] = [];
  private readonly owners = new Map<string, Owner>();
  /** For each way in, the fewest frames that have been enough. */
  private readonly depths: number[] = [];

  /** The index in `places` of the code that led to the running call of `below`, or `HARNESS`. */
  find(way: number, below: (...parameters: never[]) => unknown): number {
    const usual = this.depths[way];
    const found = usual && this.search(way, callSitesBelow(below, usual));
    return found ?? this.search(way, callSitesBelow(below, MOST_FRAMES)) ?? HARNESS;
  }

  private search(way: number, frames: NodeJS.CallSite[]): number | undefined {
    for (let depth = 0; depth < frames.length; depth++) {
      const file = frames[depth].getFileName() ?? '';
      const owner = this.owners.get(file) ?? ownerOf(file);
      this.owners.set(file, owner);
      if (owner === BETWEEN) continue;
      this.depths[way] = Math.min(depth + 1, this.depths[way] ?? MOST_FRAMES);
      if (owner === HARNESS) return HARNESS;
      const offset = frames[depth].getPosition();
      if (!owner.numbers.has(offset)) owner.numbers.set(offset, this.places.push([owner.key, offset]) - 1);
      return owner.numbers.get(offset);
    }
    return undefined;
  }
}

/** Whether the running call of `below` came straight from the subject's code, or from a package of its. */
export function calledBySubject(below: (...parameters: never[]) => unknown): boolean {
  return scriptKey(callSitesBelow(below, 1)[0]?.getFileName() ?? '') !== undefined;
}
