// A workload as layers of settings: a built-in scenario, the file, the workload's own entry, the flags.
import type { InputError } from '../base/errors.js';
import type { Settings } from './schema.js';
import type { Floor } from './workload.js';

export interface Layer {
  settings: Settings;
  /** The error for a fault in one of its fields, naming the line or the flag. */
  blame(path: [keyof Settings, ...PropertyKey[]], cause: string): InputError;
  /** What the paths of its subjects start from. */
  folder: string;
  /** Set for a file's own fields: one that no workload reads is a mistake. */
  strict?: boolean;
}

export interface WorkloadDraft {
  name: string;
  description?: string | undefined;
  /** A later layer wins. */
  layers: Layer[];
}

export interface ScenarioDraft {
  name: string;
  title?: string | undefined;
  description?: string | undefined;
  seed?: number | undefined;
  workloads: WorkloadDraft[];
  floors: Floor[];
  warnings: string[];
}

/** The last layer that sets any of `fields`. */
export function layerWith(layers: readonly Layer[], ...fields: (keyof Settings)[]): Layer | undefined {
  return layers.findLast(({ settings }) => fields.some((field) => settings[field] !== undefined));
}

/** The layer whose values of a swept field count. */
export function layerSweeping(layers: readonly Layer[], field: string): Layer {
  return layers.findLast(({ settings }) => settings.sweep?.[field]) as Layer;
}

// A layer adds its swept fields to the earlier ones, and ends the sweep of a field that it sets.
function mergeSweeps(earlier: Settings['sweep'] = {}, settings: Settings): Settings['sweep'] {
  const sets = (field: string) => settings[field as keyof Settings] !== undefined || settings.sweep?.[field];
  const lengths = ['ops', 'duration'];
  const kept = Object.entries(earlier).filter(
    ([field]) => !(lengths.includes(field) ? lengths : [field]).some(sets),
  );
  const sweep = { ...Object.fromEntries(kept), ...settings.sweep };
  return Object.keys(sweep).length > 0 ? sweep : undefined;
}

const hasNoSize = ({ valueType }: Settings): boolean => valueType === 'int' || valueType === 'object';

export function mergeLayers(layers: readonly Layer[]): Settings {
  const merged: Settings = {};
  for (const { settings } of layers) {
    // Each of these pairs settles one question, so a layer that sets either half answers it anew.
    if (settings.ops !== undefined || settings.duration !== undefined)
      merged.ops = merged.duration = undefined;
    if (settings.mix !== undefined) merged.reads = undefined;
    if (hasNoSize(settings)) merged.valueSize = undefined;
    if (settings.valueSize !== undefined && hasNoSize(merged)) merged.valueType = undefined;
    if (settings.keyType === 'int') merged.freshKeys = undefined;
    if (settings.freshKeys && merged.keyType === 'int') merged.keyType = undefined;
    Object.assign(
      merged,
      Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)),
      { sweep: mergeSweeps(merged.sweep, settings) },
    );
  }
  return merged;
}
