/**
 * Counts the spans that cover each instant, in a segment tree. A span covers the instants between its
 * ends, and neither of those. Each node holds the least count below it, less that of its parent.
 */
export class Coverage {
  private readonly leaves: number;
  private readonly nodes: Int32Array;

  constructor(instants: number, spans: readonly { from: number; to: number }[]) {
    const leaves = 2 ** Math.ceil(Math.log2(instants + 1));
    const nodes = new Int32Array(2 * leaves);
    for (const { from, to } of spans) {
      if (from >= to) continue;
      nodes[leaves + from + 1]++;
      nodes[leaves + to]--;
    }
    for (let at = leaves + 1; at < 2 * leaves; at++) nodes[at] += nodes[at - 1];
    this.leaves = leaves;
    this.nodes = nodes;
    for (let at = leaves - 1; at > 0; at--) this.lift(at);
  }

  add(from: number, to: number, change: number): void {
    const { nodes, leaves } = this;
    let [left, right] = [leaves + from, leaves + to];
    for (; left >> 1 !== right >> 1; left >>= 1, right >>= 1) {
      if (left % 2 === 0) nodes[left + 1] += change;
      if (right % 2 === 1) nodes[right - 1] += change;
      this.lift(left >> 1);
      this.lift(right >> 1);
    }
    for (left >>= 1; left > 0; left >>= 1) this.lift(left);
  }

  /** The first instant from `from` on that nothing covers. */
  nextFree(from: number): number {
    const { nodes, leaves } = this;
    let at = leaves + from;
    let above = 0;
    for (let parent = at >> 1; parent > 0; parent >>= 1) above += nodes[parent];
    while (above + nodes[at] > 0) {
      for (; at % 2 === 1; at >>= 1) above -= nodes[at >> 1];
      at++;
    }
    while (at < leaves) at = nodes[2 * at] === 0 ? 2 * at : 2 * at + 1;
    return at - leaves;
  }

  private lift(parent: number): void {
    const { nodes } = this;
    const least = Math.min(nodes[2 * parent], nodes[2 * parent + 1]);
    nodes[2 * parent] -= least;
    nodes[2 * parent + 1] -= least;
    nodes[parent] += least;
  }
}
