import type { AttachContext, Role, Subject } from './contract/index.js';

/**
 * The role of each thread: threads take the roles in turn, passing over those that are full. The
 * list is shorter than `threads` when the roles have no room for them all.
 */
export function assignRoles(roles: readonly Role[], threads: number): Role[] {
  const assigned: Role[] = [];
  for (let turn = 0; assigned.length < threads; turn++) {
    const open = roles.filter((role) => turn < (role.maxThreads ?? threads));
    if (open.length === 0) break;
    assigned.push(...open);
  }
  return assigned.slice(0, threads);
}

/** Whether a thread's operations include one, and its role allows it. */
export function mayCall(
  { subject, operations, context }: { subject: Subject; operations: object; context: AttachContext },
  name: string,
): boolean {
  const role = subject.roles?.find((each) => each.name === context.role);
  return typeof Reflect.get(operations, name) === 'function' && (role?.operations.includes(name) ?? true);
}
