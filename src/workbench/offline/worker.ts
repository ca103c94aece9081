// The service worker. The page is one file, so no visit can mix two versions of it. It comes from
// the network while that answers, and else from the cache. The compiler's folder is named for its
// content, so its files are fetched once.

interface WorkerEvent {
  readonly request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

declare const self: {
  readonly registration: { readonly scope: string };
  readonly clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

const PAGE = self.registration.scope;
const CACHE = `heaplab:${PAGE}`;
const PATIENCE_MS = 3000;

/** Starts the service worker. */
export function start(): void {
  self.addEventListener("install", (event) => {
    const stored = caches.open(CACHE).then((cache) => cache.add(PAGE));
    event.waitUntil(stored.then(() => self.skipWaiting()));
  });
  self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
  self.addEventListener("fetch", (event) => {
    const [url] = event.request.url.split(/[?#]/);
    if (url === PAGE || url === `${PAGE}index.html`) event.respondWith(page(event));
    else if (url.startsWith(`${PAGE}compiler-`)) event.respondWith(compilerFile(event, url));
  });
}

async function page(event: WorkerEvent): Promise<Response> {
  const fresh = fetch(event.request).then((response) => kept(event, PAGE, response));
  const cached = await caches.match(PAGE, { cacheName: CACHE });
  if (!cached) return await fresh;
  event.waitUntil(fresh.catch(() => {}));
  return await Promise.race([
    fresh.then((response) => response.status < 400 ? response : cached, () => cached),
    new Promise<Response>((resolve) => setTimeout(resolve, PATIENCE_MS, cached)),
  ]);
}

async function compilerFile(event: WorkerEvent, url: string): Promise<Response> {
  const cache = await caches.open(CACHE);
  const cached = await cache.match(url);
  if (cached) return cached;
  const response = await fetch(url);
  const folder = url.slice(0, url.lastIndexOf("/") + 1);
  for (const old of response.ok ? await cache.keys() : []) {
    if (old.url !== PAGE && !old.url.startsWith(folder)) await cache.delete(old);
  }
  return kept(event, url, response);
}

/** Passes a response on while it is being stored. A full cache only costs a later download. */
function kept(event: WorkerEvent, url: string, response: Response): Response {
  if (!response.ok) return response;
  const copy = response.clone();
  event.waitUntil(caches.open(CACHE).then((cache) => cache.put(url, copy)).catch(() => {}));
  return response;
}
