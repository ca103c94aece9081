// Workers are started from a sandboxed frame, and inherit two things from it: a policy that allows
// no request, and an origin that owns no storage. Chromium also gives such a frame a process of its
// own, so a worker that runs out of memory does not take the page with it.

const POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; worker-src blob:";
const PING_MS = 250;
/** Pings are counted instead of time, so that a laptop's sleep is not taken for a crash. */
const MOST_UNANSWERED = 40;

/** The page's hold on one worker. */
export interface FramedWorker {
  /** Takes postings. */
  readonly port: MessagePort;
  /** Hears that it has died, with its frame or by an error of its own. */
  onDeath?: (error?: string) => void;
  isAlive: boolean;
  terminate(): void;
}

/** A hidden frame that starts workers. */
export class WorkerFrame {
  isAlive = true;

  readonly #port: MessagePort;
  readonly #workers = new Set<FramedWorker>();

  /** `script` is what each worker runs. */
  constructor(script: string) {
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    const frame = document.createElement("iframe");
    frame.hidden = true;
    frame.sandbox.add("allow-scripts");
    frame.srcdoc = `<meta http-equiv="Content-Security-Policy" content="${POLICY}">` +
      `<script>(${relay})()</script>`;
    frame.onload = () => {
      frame.onload = null;
      frame.contentWindow!.postMessage(`(${boot})(${JSON.stringify(script)})`, "*", [port2]);
      let unanswered = 0;
      port1.onmessage = () => unanswered = 0;
      const timer = setInterval(() => {
        if (++unanswered <= MOST_UNANSWERED) return port1.postMessage("ping");
        clearInterval(timer);
        frame.remove();
        this.isAlive = false;
        for (const worker of this.#workers) this.#bury(worker);
      }, PING_MS);
    };
    document.body.append(frame);
  }

  /** Starts a worker. */
  spawn(): FramedWorker {
    const [postings, control] = [new MessageChannel(), new MessageChannel()];
    this.#port.postMessage("spawn", [postings.port2, control.port2]);
    const worker: FramedWorker = {
      port: postings.port1,
      isAlive: true,
      terminate: () => {
        worker.isAlive = false;
        this.#workers.delete(worker);
        control.port1.onmessage = null;
        control.port1.postMessage("terminate");
      },
    };
    control.port1.onmessage = ({ data }) => this.#bury(worker, data);
    this.#workers.add(worker);
    return worker;
  }

  #bury(worker: FramedWorker, error?: string): void {
    worker.terminate();
    worker.onDeath?.(error);
  }
}

// Runs in the frame, from its source text: it may use nothing from outside its own body.
function relay(): void {
  onmessage = ({ source, data, ports: [page] }) => {
    if (source !== parent) return;
    const url = URL.createObjectURL(new Blob([data], { type: "text/javascript" }));
    page.onmessage = ({ ports: [postings, control] }) => {
      if (!postings) return page.postMessage("pong");
      const worker = new Worker(url);
      worker.postMessage("postings", [postings]);
      worker.onerror = ({ message }) => control.postMessage(message || "it did not start");
      control.onmessage = () => {
        worker.terminate();
        control.close();
      };
    };
  };
}

// Runs in the worker, from its source text. It gives the kit constants for the globals that it
// names, so that those can be taken away before a submission runs.
function boot(script: string): void {
  const globals = new Set(Object.getOwnPropertyNames(globalThis));
  for (const inherited in globalThis) globals.add(inherited);
  const named = [...new Set(script.match(/\w+/g))]
    .filter((word) => globals.has(word) && !/^(eval|undefined|globalThis)$/.test(word));
  new Function(`const { ${named} } = globalThis;\n${script}`)();
}
