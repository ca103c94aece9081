import vm from "node:vm";

/** A module with the synchronous linking that Deno has, but its typings lack. */
export interface RealmModule extends vm.SourceTextModule {
  readonly moduleRequests: readonly { readonly specifier: string }[];
  linkRequests(modules: readonly RealmModule[]): void;
  instantiate(): void;
}

/** Compiles a module for a realm. Stack traces call it `identifier`. */
export function moduleIn(
  context: vm.Context | undefined,
  identifier: string,
  code: string,
): RealmModule {
  return new vm.SourceTextModule(code, { context, identifier }) as RealmModule;
}
