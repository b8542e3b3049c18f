// Commands that prepare the base's tree.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { environment } from './git.js';

/** A server that the command leaves behind would keep its output open for ever. */
const DRAIN_MS = 200;
const hasGroups = process.platform !== 'win32';

/** Returns how the command failed, if it did. When `signal` aborts, it ends with all that it started. */
export async function runCommand(
  command: string,
  cwd: string,
  signal: AbortSignal,
  variables: NodeJS.ProcessEnv = {},
): Promise<string | undefined> {
  signal.throwIfAborted();
  const env = { ...environment(), ...variables };
  const child = spawn(command, {
    cwd,
    env,
    shell: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: hasGroups,
  });
  // Stdout holds only the result. It goes through this process, so a closed stderr cannot end the command.
  for (const output of [child.stdout, child.stderr])
    output.on('data', (chunk) => process.stderr.write(chunk));
  const stop = () => {
    try {
      if (hasGroups && child.pid) process.kill(-child.pid, 'SIGKILL');
      else child.kill();
    } catch {
      // It has ended already.
    }
  };
  signal.addEventListener('abort', stop);
  try {
    const closed = new Promise((resolve) => child.on('close', resolve));
    const [status, killedBy] = await once(child, 'exit');
    await Promise.race([closed, delay(DRAIN_MS)]);
    signal.throwIfAborted();
    return status === 0 ? undefined : `"${command}" ended with ${killedBy ?? `exit code ${status}`}`;
  } finally {
    signal.removeEventListener('abort', stop);
    for (const output of [child.stdout, child.stderr]) output.destroy();
  }
}
