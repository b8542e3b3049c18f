// The operations at each end of a queue: first the one that returns at once, then the one that waits.
export const PUTS = ['enqueue', 'put'];
export const TAKES = ['dequeue', 'take'];
