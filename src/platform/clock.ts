/** Milliseconds on a clock that all threads share, unlike `performance.now`. */
export function sharedNow(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** The processor time that all threads of this process have used, in milliseconds. */
export function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
