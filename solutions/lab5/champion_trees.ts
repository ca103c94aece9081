// Search trees whose nodes lie in simulated memory.
//
//  node  | key | left | right |
//
// A link is the address of a word that holds a node, so a root is a link like any other. The trees
// are treaps: sorted from left to right, and each node outranks its children. A rank is a hash of
// the node's address. It takes no memory, and keeps a tree as shallow as one built in random order.

import { load, NULL, store } from "heaplab/machine";

export const WORD = 4;

/** Gives what a tree is sorted by. Equal keys are sorted by address. */
export type Key = (node: number) => number;
export const firstWord: Key = (node) => load(node);
export const addressAlone: Key = () => 0;

export const leftOf = (node: number): number => node + WORD;
export const rightOf = (node: number): number => node + 2 * WORD;

function rankOf(node: number): number {
  const mixed = Math.imul(node, 0x9e3779b1);
  return Math.imul(mixed ^ mixed >>> 15, 0x85ebca6b);
}

/** Whether `other` belongs to the left of `node`, whose key is `key`. */
export const precedes = (other: number, node: number, key: number, keyOf: Key): boolean =>
  (keyOf(other) - key || other - node) < 0;

/** Goes down to where the node's rank belongs, and splits what hung there into its two children. */
export function insert(root: number, node: number, keyOf: Key): void {
  const key = keyOf(node);
  let link = root;
  let other = load(link);
  while (other !== NULL && rankOf(other) > rankOf(node)) {
    link = precedes(other, node, key, keyOf) ? rightOf(other) : leftOf(other);
    other = load(link);
  }
  store(link, node);
  let low = leftOf(node);
  let high = rightOf(node);
  while (other !== NULL) {
    const isLow = precedes(other, node, key, keyOf);
    store(isLow ? low : high, other);
    if (isLow) low = rightOf(other);
    else high = leftOf(other);
    other = load(isLow ? low : high);
  }
  store(low, NULL);
  store(high, NULL);
}

/** Goes down to the node, and zips its two children together in its place. */
export function remove(root: number, node: number, keyOf: Key): void {
  const key = keyOf(node);
  let link = root;
  for (let other = load(link); other !== node; other = load(link)) {
    link = precedes(other, node, key, keyOf) ? rightOf(other) : leftOf(other);
  }
  let low = load(leftOf(node));
  let high = load(rightOf(node));
  while (low !== NULL && high !== NULL) {
    const lowWins = rankOf(low) > rankOf(high);
    store(link, lowWins ? low : high);
    link = lowWins ? rightOf(low) : leftOf(high);
    if (lowWins) low = load(link);
    else high = load(link);
  }
  store(link, low === NULL ? high : low);
}

/** The leftmost node whose first word is at least `key`, or NULL. */
export function firstFrom(root: number, key: number): number {
  let found = NULL;
  for (let node = load(root); node !== NULL;) {
    const isEnough = load(node) >= key;
    if (isEnough) found = node;
    node = load(isEnough ? leftOf(node) : rightOf(node));
  }
  return found;
}

/** In a tree sorted by address alone: the highest node below `address`, or NULL. */
export function lastBelow(root: number, address: number): number {
  let found = NULL;
  for (let node = load(root); node !== NULL;) {
    if (node < address) found = node;
    node = load(node < address ? rightOf(node) : leftOf(node));
  }
  return found;
}
