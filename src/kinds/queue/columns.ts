import type { Columns } from '../columns.js';

export const columns: Columns = {
  titles: { capacity: 'Capacity' },
  terms: [
    [
      'Capacity',
      (row) => row.params.capacity,
      'the items that the queue can hold. One operation is one item passed through it.',
    ],
  ],
};
