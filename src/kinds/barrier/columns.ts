import type { Columns } from '../columns.js';
import { SECTION_COLUMNS } from '../shared/section-params.js';

export const columns: Columns = {
  ...SECTION_COLUMNS,
  titles: { criticalSectionNs: 'Work' },
  terms: [
    [
      'Work',
      () => true,
      "what each thread does between two rounds of a barrier. One operation is one thread's wait.",
    ],
  ],
};
