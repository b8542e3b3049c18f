/** The same operations, but `beforeCall` is told of each call, and those that are `hidden` seem absent. */
export function announcingCalls(
  operations: object,
  beforeCall: (name: string) => void,
  hidden: readonly string[],
): object {
  const made = new Map<string, { method: unknown; announcing: unknown }>();
  const get = (_target: object, name: string | symbol): unknown => {
    const method = Reflect.get(operations, name);
    if (typeof method !== 'function' || typeof name !== 'string') return method;
    if (hidden.includes(name)) return undefined;
    if (made.get(name)?.method !== method) {
      const apply = (_method: unknown, _self: unknown, parameters: unknown[]) => {
        beforeCall(name);
        return Reflect.apply(method, operations, parameters);
      };
      made.set(name, { method, announcing: new Proxy(method, { apply }) });
    }
    return made.get(name)?.announcing;
  };
  // A proxy of the operations themselves could not differ from them where they are frozen.
  return new Proxy(Object.create(operations), { get });
}
