// Progress on stderr: a bar in a terminal, and elsewhere one line for each comparison.
import cliProgress from 'cli-progress';
import { printable, withoutCommands } from '../base/escape.js';
import type { Progress } from '../bench/run.js';

export interface ProgressDisplay {
  update(progress: Progress): void;
  stop(): void;
}

const LONG_RUN_MS = 30_000;

const percent = (done: number) => `${Math.floor(done * 100)}%`.padStart(4);

export function showProgress(): ProgressDisplay {
  const display = process.stderr.isTTY && process.env.TERM !== 'dumb' ? progressBar() : progressLines();
  let begun = false;
  return {
    ...display,
    update(progress) {
      const { expectedMs = 0 } = progress;
      if (!begun && expectedMs >= LONG_RUN_MS)
        process.stderr.write(`This run will take about ${describeTime(expectedMs)}.\n`);
      begun = true;
      display.update(progress);
    },
  };
}

function describeTime(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  if (seconds < 100) return `${5 * Math.round(seconds / 5)} seconds`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} minutes` : `${Math.round(seconds / 3600)} hours`;
}

function progressLines(): ProgressDisplay {
  let last: string | undefined;
  return {
    update({ done, task }) {
      if (task !== last) process.stderr.write(`${percent(done)} ${withoutCommands(printable(task))}\n`);
      last = task;
    },
    stop() {},
  };
}

function progressBar(): ProgressDisplay {
  const bar = new cliProgress.SingleBar({
    format: (options, { progress }, { text }) =>
      `${cliProgress.Format.BarFormat(progress, options)} ${percent(progress)} ${text}`,
    barsize: 20,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    linewrap: true,
  });
  return {
    update({ done, task, subject }) {
      const payload = { text: printable(subject ? `${task}: ${subject}` : task) };
      if (!bar.isActive) bar.start(1000, 0, payload);
      bar.update(done * 1000, payload);
    },
    stop: () => bar.stop(),
  };
}
