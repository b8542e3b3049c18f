import type { Columns } from '../columns.js';
import { SECTION_COLUMNS } from '../shared/section-params.js';

export const columns: Columns = {
  ...SECTION_COLUMNS,
  titles: { permits: 'Permits', ...SECTION_COLUMNS.titles },
  terms: [['Permits', () => true, 'how many threads may be inside at once.'], ...SECTION_COLUMNS.terms],
};
