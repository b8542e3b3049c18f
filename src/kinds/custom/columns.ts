import { type Columns, describeMix } from '../columns.js';

export const columns: Columns = {
  titles: {},
  formats: { mix: describeMix },
  describe: (params) => [describeMix(params) || "equal shares of each subject's operations"],
};
