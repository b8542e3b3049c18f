// Finds a scenario, by name or path, and reads it in whichever format it has.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../base/errors.js';
import { decodeText, readBytes } from '../base/read-text.js';
import { didYouMean } from '../base/suggest.js';
import { type Layer, mergeLayers, type ScenarioDraft, type WorkloadDraft } from './draft.js';
import { DEFAULT_MIX } from './fields.js';
import { parseJson } from './json.js';
import { LIMITS } from './limits.js';
import { type ScenarioDocument, type Settings, scenarioSchema } from './schema.js';
import { type Path, type Source, validate } from './source.js';
import { parseYaml } from './yaml.js';
import {
  looksLikeYcsb,
  type Property,
  parseProperties,
  settingsOfProperties,
  YCSB_DEFAULTS,
} from './ycsb.js';

const BUILTIN_FOLDER = fileURLToPath(new URL('../../scenarios', import.meta.url));

const ZIPFIAN_NOTE =
  " Here zipfian is the true distribution, which is hotter than YCSB's scrambled one. For figures that compare with YCSB's, add --distribution ycsb-zipfian.";

/** The names of the built-in scenarios, in alphabetical order. */
export function builtinScenarioNames(): string[] {
  return readdirSync(BUILTIN_FOLDER)
    .filter((file) => file.endsWith('.yaml'))
    .map((file) => basename(file, '.yaml'))
    .sort();
}

/**
 * Reads a built-in scenario or a file. `properties` are YCSB's, and replace the scenario's own.
 * `replaced` are the fields that flags will set, for which a YCSB file may ask what it likes.
 */
export function readScenario(
  written: string,
  properties: Property[] = [],
  replaced: readonly (keyof Settings)[] = [],
): ScenarioDraft {
  const names = builtinScenarioNames();
  const builtin = names.includes(written);
  if (
    !builtin &&
    written !== '-' &&
    !/[./\\]/.test(written) &&
    !(existsSync(written) && statSync(written).isFile())
  ) {
    throw new InputError(
      `unknown scenario "${written}".${didYouMean(written, names)} See \`threadmill list\`.`,
    );
  }
  const bytes = readBytes(builtin ? join(BUILTIN_FOLDER, `${written}.yaml`) : written, LIMITS.fileBytes);
  const file = written === '-' ? '<stdin>' : written;
  const name = written === '-' ? 'stdin' : basename(written, extname(written));

  // Only Java's property files are Latin-1.
  const anyText = decodeText(bytes, file, true);
  const format = formatOf(file, anyText);
  if (format === 'ycsb')
    return draftOfProperties(name, file, parseProperties(anyText, file), properties, replaced);
  const text = decodeText(bytes, file);
  const source = format === 'json' ? parseJson(text, file) : parseYaml(text, file);
  if (source.value === undefined || source.value === null) throw emptyFile(file);
  if (Object.hasOwn(source.value as object, 'results')) {
    throw new InputError('this is a result, not a scenario. `threadmill report` shows it.', { file });
  }
  return withProperties(draftOfDocument(name, dirname(written), source), properties);
}

function emptyFile(file: string): InputError {
  return new InputError('the file holds no settings. A scenario needs at least one, such as "keys: 10k".', {
    file,
  });
}

function formatOf(file: string, text: string): 'json' | 'yaml' | 'ycsb' {
  if (/\.json[c5]?$/i.test(file)) return 'json';
  if (/\.ya?ml$/i.test(file)) return 'yaml';
  if (/^\s*(\{|\/[/*])/.test(text)) return 'json';
  const firstSetting = /^[ \t]*[^\s#!].*/m.exec(text)?.[0] ?? '';
  if (/^\s*[\w.-]+\s*=/.test(firstSetting)) return 'ycsb';
  const yamlKey = /^(mix|keys|subjects|threads|workloads):/m.test(text);
  return /\.properties$/i.test(file) || (looksLikeYcsb(text) && !yamlKey) ? 'ycsb' : 'yaml';
}

function draftOfProperties(
  name: string,
  file: string,
  own: Property[],
  overrides: Property[],
  replaced: readonly (keyof Settings)[],
): ScenarioDraft {
  if (own.length === 0) throw emptyFile(file);
  if (!own.some((property) => looksLikeYcsb(`${property.name}=`))) {
    throw new InputError("the file sets none of YCSB's properties, such as recordcount", { file });
  }
  const { settings, warnings } = settingsOfProperties([...own, ...overrides], YCSB_DEFAULTS.mix, replaced);
  if (settings.keys === undefined && !replaced.includes('keys'))
    warnings.push(`${file}: recordcount is not set, so it is ${YCSB_DEFAULTS.keys}.`);
  for (const operation of settings.mix ? (['read', 'update'] as const) : []) {
    const property = `${operation}proportion`;
    if ([...own, ...overrides].some((given) => given.name.toLowerCase() === property)) continue;
    warnings.push(`${file}: ${property} is not set, so it is ${YCSB_DEFAULTS.mix[operation]}, as in YCSB.`);
  }
  const layer: Layer = {
    settings: { ...YCSB_DEFAULTS, ...settings },
    blame: (_path, cause) => new InputError(cause, { file }),
    folder: '.',
  };
  const description = `The YCSB workload in ${basename(file)}.${settings.distribution === 'zipfian' ? ZIPFIAN_NOTE : ''}`;
  return { name, description, workloads: [{ name, layers: [layer] }], floors: [], warnings };
}

/** Lays YCSB's properties over a scenario that is not a YCSB file. */
export function withProperties(draft: ScenarioDraft, properties: Property[]): ScenarioDraft {
  if (properties.length === 0) return draft;
  for (const { layers } of draft.workloads) {
    const { settings, warnings } = settingsOfProperties(properties, mergeLayers(layers).mix ?? DEFAULT_MIX);
    layers.push({ settings, blame: (_path, cause) => new InputError(`-p: ${cause}`), folder: '.' });
    draft.warnings.push(...warnings);
  }
  return draft;
}

function draftOfDocument(fileName: string, folder: string, source: Source): ScenarioDraft {
  const document = validate(scenarioSchema, source);
  const { name = fileName, title, description, seed, workloads: entries, floors = [], ...rest } = document;
  const { format: _format, $schema: _schema, ...shared } = rest;

  const layersAt = (at: Path, { use, ...settings }: Pick<ScenarioDocument, 'use'> & Settings): Layer[] => [
    ...(use === undefined ? [] : usedLayers(use, (cause) => source.blame([...at, 'use'], cause))),
    { settings, folder, strict: true, blame: (path, cause) => source.blame([...at, ...path], cause) },
  ];
  const outer = layersAt([], shared);
  const workloads = entries?.map(({ name: own, description: about, ...entry }, index): WorkloadDraft => {
    const inner = layersAt(['workloads', index], entry);
    // What a workload borrows with `use` gives way to the file's own fields.
    const layers = [...outer.slice(0, -1), ...inner.slice(0, -1), ...outer.slice(-1), ...inner.slice(-1)];
    return { name: own ?? entry.use ?? `workload-${index + 1}`, description: about, layers };
  }) ?? [{ name, layers: outer }];

  const names = workloads.map((workload) => workload.name);
  const repeated = names.findIndex((each, index) => names.indexOf(each) !== index);
  if (repeated >= 0)
    throw source.blame(
      ['workloads', repeated],
      `two are named "${names[repeated]}". Give each a name of its own.`,
    );
  for (const [index, { workload }] of floors.entries()) {
    if (workload === undefined || names.includes(workload)) continue;
    throw source.blame(
      ['floors', index, 'workload'],
      `none is named "${workload}".${didYouMean(workload, names)}`,
    );
  }
  for (const [index, { workload, group }] of floors.entries()) {
    const groups = workloads
      .filter(({ name }) => name === (workload ?? name))
      .flatMap(({ layers }) => mergeLayers(layers).groups?.map(({ name }) => name) ?? []);
    if (group !== undefined && !groups.includes(group))
      throw source.blame(
        ['floors', index, 'group'],
        `none is named "${group}".${didYouMean(group, groups) || ` The groups are: ${groups.join(', ') || 'none'}.`}`,
      );
  }
  return { name, title, description, seed, workloads, floors, warnings: [] };
}

function usedLayers(name: string, blame: (cause: string) => InputError): Layer[] {
  const names = builtinScenarioNames();
  if (!names.includes(name))
    throw blame(`no built-in scenario is named "${name}".${didYouMean(name, names)}`);
  const { workloads } = readScenario(name);
  if (workloads.length > 1)
    throw blame(`"${name}" has several workloads, and only a scenario with one can be used`);
  return workloads[0].layers.map((layer) => ({ ...layer, strict: false }));
}
