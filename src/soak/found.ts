import type { StressFinding } from '../results/stress.js';

/** Ends a subject's run with a verdict. */
export class Found extends Error {
  constructor(readonly finding: StressFinding) {
    super(finding.message);
  }
}
