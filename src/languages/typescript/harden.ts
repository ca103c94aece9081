/**
 * Strips a fresh realm down to plain computation and freezes all of it, and `provided`. After that a submission
 * cannot patch a built-in, hide state in one, or read a clock.
 *
 * Runs inside the realm, from its source text: it may use nothing from outside its own body.
 */
export function harden(...provided: unknown[]): void {
  const kept = new RegExp(
    "^(Object|Function|Array|Number|Boolean|String|Symbol|BigInt|RegExp|JSON|Math|Reflect|" +
      "Iterator|(Weak)?(Map|Set)|\\w*Error|ArrayBuffer|DataView|\\w+\\d+(Clamped)?Array|" +
      "parseInt|parseFloat|isFinite|isNaN|Infinity|NaN|undefined|globalThis)$",
  );
  const remove = (owner: object, unwanted: (name: string) => boolean): void => {
    for (const name of Object.getOwnPropertyNames(owner)) {
      if (unwanted(name)) Reflect.deleteProperty(owner, name);
    }
  };
  remove(globalThis, (name) => !kept.test(name));
  // RegExp.$1 and its kin remember the last match; Array.fromAsync would bring promises back.
  remove(RegExp, (name) => !/^(length|name|prototype|escape)$/.test(name));
  remove(Array, (name) => name === "fromAsync");
  Object.assign(Error, { stackTraceLimit: 30 });
  Math.random = (): never => {
    throw new Error("Math.random is not available: it would change the grade from run to run");
  };

  // A frozen prototype would also stop `this.name = …` in a submission's own error class.
  for (const name of ["name", "message"] as const) {
    const inherited = Error.prototype[name];
    Object.defineProperty(Error.prototype, name, {
      get: (): string => inherited,
      set(this: object, value: unknown): void {
        Object.defineProperty(this, name, { value, writable: true, configurable: true });
      },
    });
  }

  // Some prototypes have no global name, and are reached only through an instance.
  const reachable = new Set<unknown>([
    globalThis,
    ...provided,
    function* (): Generator<never> {},
    [].values(),
    [].values().drop(0),
    Iterator.from({ next: (): IteratorResult<never> => ({ done: true, value: undefined }) }),
    new Map().keys(),
    new Set().keys(),
    ""[Symbol.iterator](),
    "".matchAll(/x/g),
  ]);
  for (const value of reachable) {
    if (Object(value) !== value) continue;
    const object = Object.freeze(value) as object;
    reachable.add(Object.getPrototypeOf(object));
    for (const key of Reflect.ownKeys(object)) {
      const property = Object.getOwnPropertyDescriptor(object, key);
      reachable.add(property?.value).add(property?.get).add(property?.set);
    }
  }
}
