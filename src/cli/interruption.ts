/** What a shell reports for a command that a signal ended. */
const EXIT_BY_SIGNAL = { SIGINT: 130, SIGTERM: 143 } as const;

/** Aborts on Ctrl-C or SIGTERM, with the exit code as its reason. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const [name, code] of Object.entries(EXIT_BY_SIGNAL)) process.on(name, () => controller.abort(code));
  return controller.signal;
}
