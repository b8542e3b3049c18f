// A profile's counts, its busiest cache lines, what they mean for scaling, and its hottest functions.
import { formatCompact, formatFigure, formatNumber, formatPercent } from '../../base/quantity.js';
import { countOf, listOf } from '../../base/words.js';
import type { CacheLine, Profile } from '../../results/profile.js';
import { canonical, describePlace, distinct, groupBy } from '../../results/results.js';
import { COUNT_NAMES, COUNTS, type CountName } from '../../results/verdicts.js';
import { COLUMNS } from '../columns.js';
import {
  type Block,
  type Field,
  figureField,
  type Item,
  listBlocks,
  type Section,
  tableBlocks,
  tableOf,
  textBlocks,
} from '../document.js';
import type { Part } from '../parts.js';
import { SUBJECT } from '../verdicts.js';

const SHOWN_LINES = 3;
const SHOWN_SITES = 3;
const SHOWN_FUNCTIONS = 5;
/** Any two entries of a table share a line now and then. That costs nothing, and is not worth a row. */
const LEAST_TRANSFERS = 0.001;
/** No machine comes near this many operations a second. */
const BEYOND_REACH = 1e10;

export const COUNT_TITLES: Record<CountName, string> = {
  atomics: 'Atomics',
  plainAccesses: 'Plain',
  steps: 'Steps',
  lineTransfers: 'Transfers',
};

const THREADS: Field<Profile> = { ...figureField('Threads', ({ threads }: Profile) => threads), key: true };

/** Two decimals, or three digits of a smaller figure. */
export function formatCount(count: number): string {
  return count === 0 || count < 0.1 ? formatFigure(count) : formatNumber(count, 2);
}

function countField(name: CountName): Field<Profile> {
  const cell = ({ perOperation: { [name]: count } }: Profile) =>
    count === undefined ? { text: 'unseen', tone: 'warn' as const } : formatCount(count);
  return { title: COUNT_TITLES[name], align: 'right', cell };
}

function unseenItems(profiles: Profile[]): Item[] {
  const partly = profiles.filter(({ unseen }) => unseen.length > 0);
  return groupBy(partly, ({ subject, unseen }) => [subject, unseen]).map(
    ([{ subject, unseen, perOperation }]) => {
      const absent = COUNT_NAMES.filter((name) => perOperation[name] === undefined).map(
        (name) => COUNTS[name],
      );
      const effect =
        absent.length > 0 ? `so its ${listOf(absent)} are unknown` : 'so that work is in no count';
      return {
        term: subject,
        text: `it uses ${listOf(unseen)}, which a profile cannot see, ${effect}.`,
        tone: 'warn',
      };
    },
  );
}

const wasSampled = ({ perOperation }: Profile) => perOperation.allocatedBytes !== undefined;

function countBlocks(profiles: Profile[]): Block[] {
  const sampled = profiles.some(wasSampled);
  const ofSamples: Field<Profile>[] = [
    figureField(
      'Allocated',
      ({ perOperation }) => perOperation.allocatedBytes,
      (bytes) => `${formatNumber(bytes)} B`,
    ),
    figureField('GC', ({ garbageCollection }) => garbageCollection?.share, formatPercent),
  ];
  const table = tableOf(profiles, [
    SUBJECT,
    THREADS,
    ...COUNT_NAMES.map(countField),
    ...(sampled ? ofSamples : []),
  ]);
  return [...tableBlocks(table, 'For each operation'), ...listBlocks(unseenItems(profiles))];
}

const nameOf = ({ subject, threads }: Profile) => `${subject}, ${countOf(threads, 'thread')}`;
const busyLines = ({ lines }: Profile) => lines.filter(({ transfers }) => transfers >= LEAST_TRANSFERS);

function lineItem(profile: Profile, { name, transfers, sharing, sites }: CacheLine): Item {
  return {
    term: nameOf(profile),
    text: `${formatCount(transfers)} transfers at ${name}: ${sharing} sharing.`,
    details: sites.slice(0, SHOWN_SITES),
  };
}

function lineBlocks(profiles: Profile[]): Block[] {
  const items = profiles.flatMap((profile) => {
    const lines = busyLines(profile);
    const worstFalse = lines.find(({ sharing }) => sharing === 'false');
    const shown = lines.filter((line, at) => at < SHOWN_LINES || line === worstFalse);
    // Lines that the same code touches, such as the locks of many shards, are told once.
    return groupBy(shown, ({ sharing, sites }) => [sharing, sites.slice(0, SHOWN_SITES).sort()]).map(
      ([line]): Item => {
        const item = lineItem(profile, line);
        return line.mend ? { ...item, text: `${item.text} ${line.mend}`, tone: 'warn' } : item;
      },
    );
  });
  const sizes = listOf(distinct(profiles.flatMap(({ lineSize }) => lineSize ?? [])).map(String));
  const followed = profiles.some(
    ({ threads, perOperation }) => threads > 1 && perOperation.lineTransfers !== undefined,
  );
  if (!followed) return [];
  return items.length === 0
    ? textBlocks(`No line of ${sizes} bytes moves once in ${formatNumber(1 / LEAST_TRANSFERS)} operations.`)
    : [
        ...textBlocks(`The lines of ${sizes} bytes that move most, for each operation:`),
        ...listBlocks(items),
      ];
}

function scalingBlocks(profiles: Profile[]): Block[] {
  const limited = profiles.filter(({ scaling }) => scaling);
  const table = tableOf(limited, [
    SUBJECT,
    THREADS,
    figureField('Writes that move it', ({ scaling }) => scaling?.busiestLineWrites, formatCount),
    figureField(
      'Most ops/s',
      ({ scaling }) => scaling?.mostOpsPerSec,
      (most) => (most < BEYOND_REACH ? formatCompact(most) : 'no limit'),
    ),
  ]);
  const model =
    'This is a model, not a measurement: the writes that move one line follow one another, at ' +
    `${limited[0]?.scaling?.transferNs} ns each, however many cores there are.`;
  return limited.length === 0
    ? []
    : [...tableBlocks(table, 'What the busiest line means for scaling'), ...textBlocks(model, 'dim')];
}

/** Each subject at its largest thread count. */
function functionBlocks(profiles: Profile[]): Block[] {
  const sampled = profiles.filter(({ functions }) => functions.length > 0);
  return groupBy(sampled, ({ subject }) => subject).flatMap((same) => {
    const profile = same[same.length - 1];
    const table = tableOf(profile.functions.slice(0, SHOWN_FUNCTIONS), [
      figureField('Share', ({ share }) => share, formatPercent),
      { title: 'Function', key: true, cell: ({ name }) => name },
      { title: 'Hottest line', cell: ({ site, hottestSite = site }) => hottestSite },
    ]);
    return tableBlocks(table, `Hottest functions of ${nameOf(profile)}`);
  });
}

/** The place, and whatever tells this table from its workload's others. */
function titleOf(profile: Profile, all: readonly Profile[]): string {
  const { kind, params, sweep } = profile;
  const place = describePlace({ ...profile, threads: undefined });
  const siblings = all.filter(
    (other) => other.scenario === profile.scenario && other.workload === profile.workload,
  );
  const varying = Object.entries(params)
    .filter(([name, value]) => siblings.some((other) => canonical(other.params[name]) !== canonical(value)))
    .filter(([, value]) => typeof value !== 'object')
    .map(([name, value]) => `${name} ${value}`);
  const own = COLUMNS.get(kind)?.cases?.name(params) ?? (sweep ? '' : varying.join(', '));
  return `Profile of ${[place, own].filter(Boolean).join(', ')}`;
}

const TERMS: Item[] = [
  { term: 'Atomics, Plain', text: 'accesses to shared memory. A copy counts one for each 8 bytes.' },
  { term: 'Steps', text: "statements of the subject's JavaScript that ran." },
  {
    term: 'Transfers',
    text: 'moves of a cache line between threads, in a model. The threads took turns, so these four counts repeat for a seed.',
  },
];
const SAMPLED_TERM: Item = {
  term: 'Allocated, GC',
  text: 'from an ordinary run: bytes for the garbage collector, and its share of the time.',
};

export function explainProfiles(profiles: readonly Profile[]): Item[] {
  return [...(profiles.length > 0 ? TERMS : []), ...(profiles.some(wasSampled) ? [SAMPLED_TERM] : [])];
}

export function profileSections(profiles: readonly Profile[], parts: readonly Part[]): Section[] {
  const makers: [Part, (same: Profile[]) => Block[]][] = [
    ['counts', countBlocks],
    ['lines', lineBlocks],
    ['scaling', scalingBlocks],
    ['functions', functionBlocks],
  ];
  return groupBy(profiles, ({ scenario, workload, params, sweep, lineSize }) => [
    scenario,
    workload,
    params,
    sweep,
    lineSize,
  ]).map((same) => {
    const bySubject = groupBy(same, ({ subject }) => subject).flatMap((each) =>
      each.sort((a, b) => a.threads - b.threads),
    );
    return {
      title: titleOf(same[0], profiles),
      blocks: makers.flatMap(([part, make]) => (parts.includes(part) ? make(bySubject) : [])),
    };
  });
}
