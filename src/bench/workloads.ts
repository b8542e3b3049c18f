// The kinds of workload: one for each kind of subject that can be measured, and two that compare nothing.
import { didYouMean } from '../base/suggest.js';
import { KINDS } from '../kinds/index.js';
import type { Layer, WorkloadDraft } from '../scenario/draft.js';
import { quote } from '../scenario/fields.js';
import { type Field, resolveWorkload, type Workload } from '../scenario/resolve.js';

const FIELDS: Record<string, readonly Field[]> = {
  ...Object.fromEntries(
    Object.entries(KINDS).flatMap(([name, { bench }]) =>
      bench ? [[name, ['subjects', 'runs', 'forks', 'sweep', ...bench.fields]]] : [],
    ),
  ),
  primitives: ['only', 'duration'],
  check: ['subjects', 'modes', 'duration'],
};

export const WORKLOAD_KINDS: string[] = Object.keys(FIELDS);

export function appliesTo(field: Field, kind: string): boolean {
  return field === 'kind' || FIELDS[kind].includes(field);
}

function withKnownKind(draft: WorkloadDraft): Workload {
  const workload = resolveWorkload(draft);
  const { kind, refuse } = workload;
  if (WORKLOAD_KINDS.includes(kind)) return workload;
  throw refuse(
    ['kind'],
    `${quote(kind)} is not one of ${WORKLOAD_KINDS.join(', ')}.${didYouMean(kind, WORKLOAD_KINDS)}`,
  );
}

/** The workloads of one scenario, under the layers of the flags. */
export function resolveWorkloads(drafts: readonly WorkloadDraft[], flags: readonly Layer[]): Workload[] {
  const ownKinds = drafts.map((draft) => withKnownKind(draft).kind);
  // A field that no workload reads is a mistake, such as `rows` without `kind: allocator`.
  for (const layer of drafts.flatMap(({ layers }) => layers.filter(({ strict }) => strict))) {
    const kinds = [...new Set(ownKinds.filter((_, at) => drafts[at].layers.includes(layer)))];
    const stray = (Object.keys(layer.settings) as Field[]).find(
      (field) => !kinds.some((kind) => appliesTo(field, kind)),
    );
    if (stray) throw layer.blame([stray], `it has no meaning for kind: ${kinds.join(' or ')}`);
  }
  return drafts.map((draft) => withKnownKind({ ...draft, layers: [...draft.layers, ...flags] }));
}
