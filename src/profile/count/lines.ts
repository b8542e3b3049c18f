// What the model of coherence makes of the threads' accesses: the transfers, and the lines that have most.
import { countOf, listOf } from '../../base/words.js';
import type { CacheLine, LineField, Profile } from '../../results/profile.js';
import { perOperation } from '../probed-pool.js';
import { type LineAccess, replay, startOf } from './access-log.js';
import { Line } from './coherence.js';
import { nameAddress, type Region } from './regions.js';

const MOST_LINES = 10;
const MOST_FIELDS = 8;
const MOST_SITES = 8;
const FIELDS_IN_A_MEND = 4;
/** About what one transfer between two cores of a socket takes. */
const TRANSFER_NS = 50;

export interface Accesses {
  /** One for each thread. */
  logs: Uint32Array[];
  regions: Region[];
  operations: number;
  lineSize: number;
  /** `file:line` of a thread's call site, if that is known. */
  siteOf(thread: number, site: number): string | undefined;
}

/** How much each site did, to rank them. */
class Ranking extends Map<string, number> {
  add(site: string | undefined, weight: number): void {
    if (site !== undefined) this.set(site, (this.get(site) ?? 0) + weight);
  }

  get first(): string[] {
    const sorted = [...this].sort(([, a], [, b]) => b - a);
    return sorted.slice(0, MOST_SITES).map(([site]) => site);
  }
}

/** A site that moves a line, or writes a field, comes before all that only read it. */
const WEIGHTY = 2 ** 26;

interface FieldUse {
  from: number;
  to: number;
  reads: number;
  writes: number;
  writers: Set<number>;
  sites: Ranking;
}

/** The second look at a busy line, which keeps who did what. */
class LineStudy {
  readonly sites = new Ranking();
  readonly fields = new Map<string, FieldUse>();

  constructor(readonly line: Line) {}

  add(access: LineAccess, site: string | undefined): void {
    const { from, to, writes, thread } = access;
    this.sites.add(site, this.line.touch(access) ? WEIGHTY : 1);
    const key = `${from}-${to}`;
    const field = this.fields.get(key) ?? {
      from,
      to,
      reads: 0,
      writes: 0,
      writers: new Set(),
      sites: new Ranking(),
    };
    this.fields.set(key, field);
    field[writes ? 'writes' : 'reads']++;
    field.sites.add(site, writes ? WEIGHTY : 1);
    if (writes) field.writers.add(thread);
  }
}

/** The most written and the most read, in turn: false sharing needs one that is written, and any other. */
function busiestFields(fields: FieldUse[]): FieldUse[] {
  const written = fields.filter(({ writes }) => writes > 0).sort((a, b) => b.writes - a.writes);
  const read = fields.toSorted((a, b) => b.reads - b.writes - (a.reads - a.writes));
  return [...new Set(read.flatMap((field, at) => [written[at] ?? field, field]))].slice(0, MOST_FIELDS);
}

function describeField({ name, writers, sites }: LineField): string {
  const who = writers.length === 1 ? `thread ${writers[0]}` : countOf(writers.length, 'thread');
  return `${name} (${writers.length === 0 ? 'only read' : `written by ${who}`}${sites[0] ? ` at ${sites[0]}` : ''})`;
}

function mendOf(fields: LineField[], all: number, lineSize: number): string {
  const named = fields.slice(0, FIELDS_IN_A_MEND).sort((a, b) => a.offset - b.offset);
  const others = all > named.length ? [countOf(all - named.length, 'more field')] : [];
  return (
    `Move apart ${listOf([...named.map(describeField), ...others])}. ` +
    `Give each field that is written ${lineSize} bytes of its own, or keep it with those that the same thread writes.`
  );
}

function describeLine(number: number, study: LineStudy, accesses: Accesses): CacheLine {
  const { regions, operations, lineSize } = accesses;
  const { memory, address } = startOf(number, lineSize);
  const { transfers, needed } = study.line;
  const fields = busiestFields([...study.fields.values()]).map((field) => ({
    name: nameAddress(regions, memory, address + field.from),
    offset: field.from,
    bytes: field.to - field.from,
    reads: perOperation(field.reads, operations),
    writes: perOperation(field.writes, operations),
    writers: [...field.writers].sort((a, b) => a - b),
    sites: field.sites.first,
  }));
  const isFalse = 2 * needed < transfers;
  return {
    name: fields[0].name,
    transfers: perOperation(transfers, operations),
    sharing: isFalse ? 'false' : 'true',
    sites: study.sites.first,
    fields: fields.toSorted((a, b) => a.offset - b.offset),
    ...(isFalse && { mend: mendOf(fields, study.fields.size, lineSize) }),
  };
}

/** Tells `onTransfer` of each transfer, and returns the lines that have most. */
export function followLines(
  accesses: Accesses,
  onTransfer: (thread: number, site: number) => void,
): Pick<Profile, 'lines' | 'scaling'> {
  const { logs, lineSize, operations, siteOf } = accesses;
  // Most lines of a large structure are only read, or only one thread's, and need no model.
  const users = new Map<number, { thread: number; several: boolean; written: boolean }>();
  replay(logs, lineSize, ({ line, thread, writes }) => {
    const use = users.get(line) ?? { thread, several: false, written: false };
    users.set(line, use);
    use.several ||= use.thread !== thread;
    use.written ||= writes;
  });
  const lines = new Map<number, Line>();
  for (const [line, { several, written }] of users)
    if (several && written) lines.set(line, new Line(lineSize));
  replay(logs, lineSize, (access) => {
    if (lines.get(access.line)?.touch(access)) onTransfer(access.thread, access.site);
  });

  const busiest = [...lines].sort(([, a], [, b]) => b.transfers - a.transfers).slice(0, MOST_LINES);
  const studies = new Map(busiest.map(([line]) => [line, new LineStudy(new Line(lineSize))]));
  replay(logs, lineSize, (access) =>
    studies.get(access.line)?.add(access, siteOf(access.thread, access.site)),
  );

  const writes = [...lines.values()].reduce((most, line) => Math.max(most, line.writeTransfers), 0);
  const mostOpsPerSec = Math.round((1e9 * operations) / (writes * TRANSFER_NS));
  return {
    lines: [...studies].map(([line, study]) => describeLine(line, study, accesses)),
    ...(writes > 0 && {
      scaling: {
        busiestLineWrites: perOperation(writes, operations),
        transferNs: TRANSFER_NS,
        mostOpsPerSec,
      },
    }),
  };
}
