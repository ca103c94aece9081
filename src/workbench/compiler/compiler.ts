import { InputError } from "../../base/input_error.ts";
import { type TimeLimit, timeLimit } from "../../base/time_limit.ts";
import type { CBuild } from "../../languages/c/compiler/build.ts";
import { Fault } from "../../machine/fault.ts";
import { keepForOffline } from "../offline/register.ts";
import type { CompilerData } from "../site_data.ts";
import type { CompilerNews, Order } from "./worker.ts";

interface Pending extends PromiseWithResolvers<CBuild> {
  readonly id: number;
  /** The request, as JSON. */
  readonly key: string;
}

const NOT_LOADED = "The C compiler did not load. It needs a connection the first time.";

/** The page's end of the worker that compiles C, which is fetched when it is first needed. */
export class Compiler {
  readonly #data: CompilerData;
  readonly #onProgress: (share: number | undefined) => void;
  #worker: Promise<Worker> | undefined;
  /** The checks and the heap viewer ask for the same build. */
  #latest: Pending | undefined;
  #orders = 0;

  /** `onProgress` hears the share of the compiler that has come, and undefined once it runs. */
  constructor(data: CompilerData, onProgress: (share: number | undefined) => void) {
    this.#data = data;
    this.#onProgress = onProgress;
  }

  /** Compiles, and gives up any earlier build. Rejects with an `InputError` if it has no clang. */
  build(request: Omit<Order, "id" | "headers">): Promise<CBuild> {
    if (location.protocol === "file:") {
      return Promise.reject(new InputError("For C, this page must come from a web server."));
    }
    const key = JSON.stringify([request.submission, request.form]);
    if (this.#latest?.key === key) return this.#latest.promise;
    this.#latest?.reject(new Error("A later build took its place"));
    const { id, promise } = this.#latest = { ...Promise.withResolvers(), id: ++this.#orders, key };
    const order: Order = { ...request, id, headers: this.#data.headers };
    (this.#worker ??= this.#start()).then((worker) => worker.postMessage(order));
    return promise;
  }

  async #start(): Promise<Worker> {
    let fetched = 0;
    let isLoaded = false;
    let limit: TimeLimit | undefined;
    this.#onProgress(0);
    // A worker that started before the service worker would never fill its cache.
    await keepForOffline();
    const worker = new Worker(`${this.#data.folder}/worker.js`, { type: "module" });
    const end = (error: Error): void => {
      worker.terminate();
      limit?.[Symbol.dispose]();
      this.#latest?.reject(error);
      this.#worker = this.#latest = undefined;
      this.#onProgress(undefined);
    };
    const breakDown = (cause: string): void =>
      end(new InputError(isLoaded ? `The C compiler broke down: ${cause}` : NOT_LOADED));
    worker.onerror = ({ message }) => breakDown(message);
    worker.onmessage = ({ data: news }: MessageEvent<CompilerNews>) => {
      limit?.[Symbol.dispose]();
      if (news.type === "fetched") this.#onProgress((fetched += news.bytes) / this.#data.bytes);
      if (news.type === "loaded") {
        isLoaded = true;
        this.#onProgress(undefined);
      }
      if (news.type === "broken") breakDown(news.message);
      if (news.type === "built" && news.id === this.#latest?.id) this.#latest.resolve(news.build);
      if (news.type === "job" && news.seconds !== undefined) {
        const message = `took the compiler past its time limit of ${news.seconds} s`;
        limit = timeLimit(
          news.seconds,
          () => end(new Fault("load", message, { reason: "time-limit" })),
        );
      }
    };
    return worker;
  }
}
