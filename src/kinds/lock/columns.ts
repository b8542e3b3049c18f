import { type Columns, describeMix } from '../columns.js';
import { SECTION_COLUMNS } from '../shared/section-params.js';

export const columns: Columns = {
  ...SECTION_COLUMNS,
  formats: { ...SECTION_COLUMNS.formats, mix: describeMix },
  describe: (params) => [describeMix(params)],
};
