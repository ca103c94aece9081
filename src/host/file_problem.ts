import { InputError, messageOf } from "../base/input_error.ts";

/** Why a file operation failed, without the path that Deno adds. */
export function fileProblem(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "no such file or folder";
  return messageOf(error).split(": ")[0];
}

/** Does file operations. If one fails, throws an `InputError` of `refusal` and the cause. */
export function orRefuse<Result>(refusal: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new InputError(`${refusal}: ${fileProblem(error)}`);
  }
}
