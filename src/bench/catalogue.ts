import { KINDS } from '../kinds/index.js';
import { builtinScenarioNames, readScenario } from '../scenario/read.js';
import type { SubjectInfo } from '../subjects/load.js';
import { SubjectLoader } from './participants.js';

/** The document that `list` prints. */
export interface Catalogue {
  format: 1;
  subjects: Pick<SubjectInfo, 'name' | 'kind' | 'sharing' | 'description'>[];
  scenarios: { name: string; title?: string | undefined; description?: string | undefined }[];
}

const KIND_ORDER = Object.keys(KINDS);

/** The built-in subjects and scenarios. */
export async function catalogue(): Promise<Catalogue> {
  const subjects = (await new SubjectLoader({}).builtins())
    .map(({ info: { name, kind, sharing, description } }) => ({ name, kind, sharing, description }))
    .sort((a, b) => KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind));
  const scenarios = builtinScenarioNames().map((name) => {
    const { title, description } = readScenario(name);
    return { name, title, description };
  });
  return { format: 1, subjects, scenarios };
}
