import fc from 'fast-check';

/** The sequential stack that the built-in stacks are checked against. */
export class StackModel {
  protected readonly items: number[] = [];

  push(value: number): void {
    this.items.push(value);
  }

  pop(): number | undefined {
    return this.items.pop();
  }

  peek(): number | undefined {
    return this.items.at(-1);
  }
}

export const STACK_OPERATIONS = {
  push: fc.tuple(fc.integer({ min: 1, max: 999 })),
  pop: fc.tuple(),
  peek: fc.tuple(),
};
