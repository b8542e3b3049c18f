// Decides which subjects take part in a workload, and under which labels.
import { InputError } from '../base/errors.js';
import type { Participant } from '../kinds/cell.js';
import { describeSubjects } from '../kinds/describe.js';
import type { SubjectChoice } from '../scenario/workload.js';
import type { SubjectInfo } from '../subjects/load.js';
import { builtinSubjectNames, resolveSubject, type SubjectRef } from '../subjects/reference.js';
import type { WatchOptions } from '../workers/pool.js';

/** The subjects that the library is about come first, so that the others are compared with them. */
const LISTED_FIRST = ['lockfree-map', 'ring'];
const SHARING_ORDER = ['memory', 'messages', 'none'];

export function plainChoice(subject: string): SubjectChoice {
  return { subject, folder: '.', options: {} };
}

/** Loads subjects, each once, to learn what they are. */
export class SubjectLoader {
  private readonly known = new Map<string, SubjectInfo>();

  constructor(private readonly watching: WatchOptions) {}

  async participants(choices: readonly SubjectChoice[]): Promise<Participant[]> {
    const refs = choices.map(referTo);
    const fresh = refs.filter(({ path }) => !this.known.has(path));
    const infos = fresh.length > 0 ? await describeSubjects(fresh, this.watching) : [];
    for (const [at, info] of infos.entries()) this.known.set(fresh[at].path, info);
    return choices.map(({ label, options, batch }, at) => {
      const info = this.known.get(refs[at].path) as SubjectInfo;
      return {
        label: label ?? (batch ? `${info.name} (batch)` : info.name),
        ref: refs[at],
        info,
        options,
        batch,
      };
    });
  }

  /** Every built-in subject, in the order of a table's columns. */
  async builtins(): Promise<Participant[]> {
    const rank = ({ info }: Participant) =>
      LISTED_FIRST.includes(info.name) ? -1 : SHARING_ORDER.indexOf(info.sharing);
    return (await this.participants(builtinSubjectNames().map(plainChoice))).sort(
      (a, b) => rank(a) - rank(b),
    );
  }
}

function referTo({ subject, folder, blame }: SubjectChoice): SubjectRef {
  try {
    return resolveSubject(subject, folder);
  } catch (thrown) {
    throw thrown instanceof InputError && blame ? blame(thrown.message) : thrown;
  }
}

/** Numbers the second and later participants of one label. */
export function withUniqueLabels(participants: readonly Participant[]): Participant[] {
  const taken = new Set<string>();
  return participants.map((participant) => {
    let { label } = participant;
    for (let copy = 2; taken.has(label); copy++) label = `${participant.label} (${copy})`;
    taken.add(label);
    return { ...participant, label };
  });
}
