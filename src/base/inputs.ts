// Which files a command reads is known only as it plans: a scenario or a replay token may name an adapter.

/** A path, or an open descriptor. */
type Input = string | number;

let listener: ((file: Input) => void) | undefined;

/** `listen` hears of each input of this thread, and may refuse it by throwing. */
export function onInput(listen: (file: Input) => void): void {
  listener = listen;
}

/** Whatever reads or loads a user's file calls this first. */
export function noteInput(file: Input): void {
  listener?.(file);
}
