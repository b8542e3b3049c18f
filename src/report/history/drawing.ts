// What the page's script is given. It imports nothing, since the script is compiled for a browser.

export interface Bar {
  lane: number;
  /** An index into `keys`. */
  key: number;
  from: number;
  to: number;
  label: string;
  lines: string;
  kind: 'ordered' | 'unordered' | 'culprit';
  pending?: true;
  /** For an ordered operation: its position in its key's order, where it takes effect, and the states around that. */
  step?: number;
  point?: number;
  before?: string;
  after?: string;
}

export interface Drawing {
  lanes: string[];
  keys: string[];
  /** By their start. */
  bars: Bar[];
  /** How many operations the history has, drawn or not. */
  total: number;
  failure?: { cause: string; states: string; prefix: number };
}

/** A history as the page holds it. It keeps none of the outcome, which may be large. */
export interface DrawnHistory {
  title: string;
  note: string;
  verdict: string;
  drawing: Drawing | undefined;
}
