import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import { PLAIN_SCREEN, screenOf, widthOf } from '#dist/report/screen.js';
import { drawTable } from '#dist/report/terminal-table.js';

const FIGURES = ['1,234,567', '7,654,321', '12,000,000', '98,765'];
const TABLE = {
  columns: [
    { title: 'Subject', key: true },
    ...FIGURES.map((_, at) => ({ title: `figure number ${at}`, align: 'right' })),
    { title: 'Note' },
  ],
  rows: [['地図-map', ...FIGURES, { text: 'a remark of several words that can wrap', tone: 'bad' }]],
};

test('a table fits every width and keeps each figure whole', () => {
  for (let width = 20; width <= 140; width++) {
    const drawn = drawTable(TABLE, { width, colour: false });
    for (const line of drawn.split('\n')) assert.ok(widthOf(line) <= width, `${width}: ${line}`);
    for (const text of [...FIGURES, '地図-map', 'wrap']) assert.ok(drawn.includes(text), `${width}: ${text}`);
  }
});

test('colour changes nothing but colour', () => {
  const coloured = drawTable(TABLE, { width: 80, colour: true });
  assert.ok(coloured.includes('\u001b[31m'));
  assert.equal(stripVTControlCharacters(coloured), drawTable(TABLE, { width: 80, colour: false }));
});

test('a cell cannot send escape codes to the terminal', () => {
  const drawn = drawTable({ columns: [{ title: '\u001b[2J' }], rows: [['a\r\u001b[31mb']] }, PLAIN_SCREEN);
  assert.ok(!drawn.includes('\u001b') && !drawn.includes('\r'));
});

test('pipes and NO_COLOR get no colour, and pipes no width', () => {
  const terminal = { isTTY: true, columns: 72 };
  assert.deepEqual(screenOf(terminal, {}), { width: 72, colour: true });
  assert.deepEqual(screenOf(terminal, { NO_COLOR: '1' }), { width: 72, colour: false });
  assert.deepEqual(screenOf({}, { CI: 'true' }), PLAIN_SCREEN);
  assert.deepEqual(screenOf({}, { COLUMNS: '50', FORCE_COLOR: '1' }), { width: 50, colour: true });
});
