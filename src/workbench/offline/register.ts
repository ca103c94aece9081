const PATIENCE_MS = 10_000;

let registered: Promise<unknown> | undefined;

/** Starts the service worker. Resolves once that handles the page's requests, or likely never will. */
export function keepForOffline(): Promise<unknown> {
  return registered ??= new Promise((resolve) => {
    // Browsers offer this only over HTTPS and on the loopback address.
    const workers: ServiceWorkerContainer | undefined = navigator.serviceWorker;
    if (!workers || workers.controller) resolve(undefined);
    workers?.addEventListener("controllerchange", resolve);
    workers?.register("offline.js").catch(resolve);
    setTimeout(resolve, PATIENCE_MS);
  });
}
