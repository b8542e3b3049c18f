// The length of a critical section: in a scenario, in a row and in a report.
import { formatNanoseconds } from '../../base/quantity.js';
import type { Workload } from '../../scenario/resolve.js';
import type { Columns } from '../columns.js';

export function criticalSectionNsOf({ settings }: Workload): number {
  return Math.round((settings.criticalSection ?? 0) * 1e6);
}

export const SECTION_COLUMNS = {
  titles: { criticalSectionNs: 'Critical Section' },
  order: ['criticalSectionNs'],
  formats: {
    criticalSectionNs: ({ criticalSectionNs: ns }) => (ns ? formatNanoseconds(ns, 'fewest') : 'empty'),
  },
  terms: [
    [
      'Critical Section',
      () => true,
      'how long a thread stays inside. One operation is one section, and its latency is the wait to get in.',
    ],
  ],
} satisfies Columns;
