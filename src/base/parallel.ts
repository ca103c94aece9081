/** Works on `jobs` items at once, in order. After a failure none start, and those under way finish. */
export async function inParallel<Item>(
  items: readonly Item[],
  jobs: number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const errors: unknown[] = [];
  let next = 0;
  await Promise.all(Array.from({ length: jobs }, async () => {
    while (next < items.length && errors.length === 0) {
      await work(items[next++]).catch((error: unknown) => errors.push(error));
    }
  }));
  if (errors.length > 0) throw errors[0];
}
