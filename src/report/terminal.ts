import type { RunResult } from '../results/run.js';
import { composeReport } from './compose.js';
import { renderTable } from './formats/table.js';
import { PARTS } from './parts.js';
import { type Screen, screenOf } from './screen.js';
import { composeTour } from './tour.js';

/** All that `run` prints on stdout. The result's warnings are left out: they belong on stderr. */
export function renderRun(result: RunResult, screen: Screen = screenOf()): string {
  const parts = PARTS.filter((part) => part !== 'warnings' && !part.endsWith('-chart'));
  return renderTable(composeReport(result, parts), screen);
}

export function renderTour(result: RunResult, screen: Screen = screenOf()): string {
  return renderTable(composeTour(result), screen);
}
