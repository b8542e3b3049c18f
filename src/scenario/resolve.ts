// Turns layers of settings into one workload, with the defaults that every kind shares.
import { InputError } from '../base/errors.js';
import { type Layer, layerWith, mergeLayers, type WorkloadDraft } from './draft.js';
import { writtenMix } from './fields.js';
import type { Settings } from './schema.js';
import type { SubjectChoice } from './workload.js';

export type Field = keyof Settings;

/** One table of a scenario. Its kind reads the rest from `settings`. */
export interface Workload {
  /** Unique within its scenario. */
  name: string;
  description?: string | undefined;
  kind: string;
  /** Empty where the scenario names none. */
  subjects: SubjectChoice[];
  runs: number;
  /** Never more than the runs. */
  forks: number;
  /** A run ends with this or with `settings.ops`, whichever comes first. At least one is set. */
  durationMs: number | undefined;
  settings: Settings;
  /** What the settings were merged from. */
  layers: Layer[];
  /** The error for a fault in these fields, naming the line or the flag that set the last of them. */
  refuse(fields: Field[], cause: string): InputError;
}

export const DEFAULT_KIND = 'map';
const DEFAULT_DURATION_MS = 300;
const DEFAULT_RUNS = 5;
const DEFAULT_FORKS = 3;

export function resolveWorkload({ name, description, layers }: WorkloadDraft): Workload {
  const settings = mergeLayers(layers);
  const { kind = DEFAULT_KIND, duration, ops, runs = DEFAULT_RUNS } = settings;
  const durationMs = duration ?? (ops === undefined ? DEFAULT_DURATION_MS : undefined);
  const forks = Math.min(settings.forks ?? DEFAULT_FORKS, runs);
  const refuse: Workload['refuse'] = (fields, cause) => {
    const layer = layerWith(layers, ...fields);
    const field = fields.find((each) => layer?.settings[each] !== undefined);
    return layer && field ? layer.blame([field], cause) : new InputError(cause);
  };
  const fault = kind === DEFAULT_KIND && settings.mix && writtenMix(settings.mix).faultForMap;
  if (fault) throw refuse(['mix'], fault);
  return {
    name,
    description,
    kind,
    subjects: subjectsOf(layers),
    runs,
    forks,
    durationMs,
    settings,
    layers,
    refuse,
  };
}

/** The operations of a run, for a kind that cannot be filled. */
export function countedOps({ settings: { ops }, refuse }: Workload): number | undefined {
  if (ops === 'fill') throw refuse(['ops'], '"fill" is only for maps');
  return ops;
}

function subjectsOf(layers: readonly Layer[]): SubjectChoice[] {
  const layer = layerWith(layers, 'subjects');
  return (layer?.settings.subjects ?? []).map((entry, index) => ({
    ...entry,
    options: entry.options ?? {},
    folder: layer?.folder ?? '.',
    blame: (cause) => (layer as Layer).blame(['subjects', index], cause),
  }));
}
