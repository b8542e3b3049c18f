import { formatBytes, formatNumber } from '../../base/quantity.js';
import type { Columns } from '../columns.js';

export const columns: Columns = {
  titles: { iterations: 'Iterations', bufferSize: 'Buffer Size', maxBuffers: 'Max Buffers' },
  order: ['bufferSize', 'maxBuffers'],
  terms: [
    ['Iterations', () => true, 'buffers that a producer allocates, fills and sends to a consumer thread.'],
    ['Buffer Size', () => true, 'the most bytes written to a buffer; each gets a random number up to it.'],
    ['Max Buffers', () => true, 'buffers that the consumer holds before it releases them all.'],
    ['fixed', (row) => row.params.style === 'fixed', 'the producer asks for the size up front.'],
    [
      'extendable',
      (row) => row.params.style === 'extendable',
      'a buffer starts empty and grows 64 bytes at a time.',
    ],
  ],
  variantOf: ({ style }) => style,
  cases: {
    unit: 'buffers',
    axis: 'Buffer Size × Max Buffers',
    label: ({ bufferSize = 0, maxBuffers = 1 }) => `${formatBytes(bufferSize)} × ${formatNumber(maxBuffers)}`,
    name: ({ style, bufferSize, maxBuffers = 1 }) =>
      bufferSize === undefined
        ? undefined
        : `${style} ${formatNumber(bufferSize)} B × ${formatNumber(maxBuffers)}`,
    operations: ({ iterations }) => iterations,
  },
};
