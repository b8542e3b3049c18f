import type { Request } from '../kinds/checker.js';
import type { Call } from '../kinds/program.js';
import type { Role } from '../subjects/contract/common.js';
import { assignRoles } from '../subjects/roles.js';
/** Gives calls to the threads whose roles allow them. */
export class RoleFilter {
  private readonly roles: Role[];

  constructor(
    roles: readonly Role[] | undefined,
    private readonly threads: number,
    private readonly methodOf: (op: string) => string = (op) => op,
  ) {
    this.roles = assignRoles(roles ?? [], threads);
  }

  allows(thread: number, op: string): boolean {
    return this.roles[thread]?.operations.includes(this.methodOf(op)) ?? true;
  }

  /** The call, on the first thread from `preferred` on that may make it, if any may. */
  assign(request: Request, preferred = 0): Call[] {
    const order = Array.from({ length: this.threads }, (_, at) => (preferred + at) % this.threads);
    const thread = order.find((candidate) => this.allows(candidate, request.op));
    return thread === undefined ? [] : [{ thread, ...request }];
  }
}
