const EXIT_BY_SIGNAL = { SIGINT: 130, SIGTERM: 143 } as const;

/** Aborts on Ctrl-C or SIGTERM, with the exit code that shells expect as its reason. */
export function interruptSignal(): AbortSignal {
  const interrupt = new AbortController();
  for (const [name, code] of Object.entries(EXIT_BY_SIGNAL)) process.on(name, () => interrupt.abort(code));
  return interrupt.signal;
}
