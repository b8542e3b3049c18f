import type { Facts } from '../../kinds/checker.js';
import { surveyModel } from '../../kinds/custom/model.js';
import type { Subject } from '../../subjects/contract/index.js';
import { type SubjectInfo, subjectInfo } from '../../subjects/load.js';

function membersOf(operations: object): string[] {
  const names = new Set<string>();
  for (let at = operations; at && at !== Object.prototype; at = Object.getPrototypeOf(at)) {
    for (const [name, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(at))) {
      if (typeof value === 'function' || get) names.add(name);
    }
  }
  return [...names];
}

/** What programs for a subject can be made of. */
export async function survey(
  subject: Subject,
  operations: object,
  seed: number,
  file: string,
): Promise<Facts> {
  const info: SubjectInfo = subjectInfo(subject);
  const custom = subject.kind === 'custom' ? await surveyModel(subject, seed, file) : undefined;
  return { ...info, methods: membersOf(operations), custom };
}
