// A radix tree of exact and prefix rules, so that adding or finding one costs the length of a name and
// not the number of rules. The functions that change a tree are meant to run on an immer draft.

export interface Trie<T> {
  /** The characters between the parent and this node. */
  label: string;
  /** By the first character of their label. */
  children: Record<string, Trie<T>>;
  /** For the name that ends here. */
  exact?: T | undefined;
  /** For that name and all that continue it. */
  prefix?: T | undefined;
}

export type Slot = "exact" | "prefix";

export const emptyTrie = <T>(label = ""): Trie<T> => ({
  label,
  children: {},
  exact: undefined,
  prefix: undefined,
});

/** The most specific item for `key`. With `slot` "prefix", only prefix items count. */
export function findClosest<T>(root: Trie<T>, key: string, slot: Slot): T | undefined {
  let found: T | undefined;
  let node: Trie<T> | undefined = root;
  for (let at = 0; node && key.startsWith(node.label, at); node = node.children[key[at] as string]) {
    at += node.label.length;
    found = node.prefix ?? found;
    if (at === key.length) return node[slot] ?? found;
  }
  return found;
}

/** Every item whose key starts with `start`. */
export function listUnder<T>(node: Trie<T>, start: string, found: T[] = []): T[] {
  if (node.label.startsWith(start)) {
    if (node.prefix) found.push(node.prefix);
    if (node.exact) found.push(node.exact);
    for (const child of Object.values(node.children)) listUnder(child, "", found);
  } else if (start.startsWith(node.label)) {
    const child = node.children[start[node.label.length] as string];
    if (child) listUnder(child, start.slice(node.label.length), found);
  }
  return found;
}

/** Sets or, with `undefined`, removes the item at `key`. Nodes left with nothing in them are dropped. */
export function setItem<T>(node: Trie<T>, key: string, slot: Slot, item: T | undefined): void {
  const first = key[0];
  if (first === undefined) {
    node[slot] = item;
    return;
  }
  let child = node.children[first] ?? emptyTrie<T>(key);
  let shared = 0;
  while (shared < key.length && key[shared] === child.label[shared]) shared++;
  if (shared < child.label.length) {
    const lower = child;
    child = emptyTrie(key.slice(0, shared));
    lower.label = lower.label.slice(shared);
    child.children[lower.label[0] as string] = lower;
  }
  node.children[first] = child;
  setItem(child, key.slice(shared), slot, item);
  if (!item && !child.exact && !child.prefix && Object.keys(child.children).length === 0) {
    delete node.children[first];
  }
}
