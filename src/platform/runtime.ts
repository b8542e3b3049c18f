// Which of Node, Deno and Bun this is. The other two also claim a version of Node.

export const runtime = (['bun', 'deno'] as const).find((name) => process.versions[name]) ?? 'node';

export const runtimeVersion = process.versions[runtime] as string;
