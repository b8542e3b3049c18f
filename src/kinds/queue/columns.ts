import { formatBytes } from '../../base/quantity.js';
import type { Columns } from '../columns.js';

export const columns: Columns = {
  titles: { capacity: 'Capacity' },
  describe: ({ valueType, valueSize }) => [valueSize && `${valueType} values of ${formatBytes(valueSize)}`],
  terms: [
    [
      'Capacity',
      (row) => row.params.capacity,
      'the items that the queue can hold. One operation is one item passed through it.',
    ],
  ],
};
