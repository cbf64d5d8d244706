// An immutable radix tree, in which adding or finding an item costs the length of its key and not the number
// of items. A change copies the path to its key by hand, as one rule can make dozens and drafts are slow.

export interface Trie<T> {
  /** The characters between the parent and this node. */
  readonly label: string;
  /** By the first character of their label. */
  readonly children: Readonly<Record<string, Trie<T>>>;
  /** For the key that ends here. */
  readonly item: T | undefined;
  /** How many items there are here and below. */
  readonly size: number;
}

export const EMPTY: Trie<never> = Object.freeze({ label: "", children: {}, item: undefined, size: 0 });

/** The item at `key`. */
export function itemAt<T>(root: Trie<T>, key: string): T | undefined {
  let node: Trie<T> | undefined = root;
  for (let at = 0; node && key.startsWith(node.label, at); node = node.children[key[at] as string]) {
    at += node.label.length;
    if (at === key.length) return node.item;
  }
  return undefined;
}

/** The items whose key stands in `text` at `from`, shortest key first. */
export function itemsAlong<T>(root: Trie<T>, text: string, from = 0): T[] {
  const found: T[] = [];
  let node: Trie<T> | undefined = root;
  for (let at = from; node && text.startsWith(node.label, at); node = node.children[text[at] as string]) {
    at += node.label.length;
    if (node.item) found.push(node.item);
    if (at === text.length) break;
  }
  return found;
}

/** The part of a tree that holds the keys that begin with `start`. */
export function branchAt<T>(node: Trie<T>, start: string): Trie<T> {
  if (node.label.startsWith(start)) return node;
  const child = start.startsWith(node.label) && node.children[start[node.label.length] as string];
  return child ? branchAt(child, start.slice(node.label.length)) : EMPTY;
}

/** All items, found as they are asked for. */
export function* itemsOf<T>(root: Trie<T>): Generator<T> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.item) yield node.item;
    for (const child of Object.values(node.children)) pending.push(child);
  }
}

/** `node`, with its label cut where it parts from `key`. */
function splitFor<T>(node: Trie<T>, key: string): Trie<T> {
  if (key.startsWith(node.label)) return node;
  let shared = 0;
  while (key[shared] === node.label[shared]) shared++;
  const label = node.label.slice(shared);
  const children = { [label[0] as string]: { ...node, label } };
  return { label: key.slice(0, shared), children, item: undefined, size: node.size };
}

/** A tree with `item` at `key`, or with none there. Nodes left with nothing in them are dropped. */
export function withItem<T>(root: Trie<T>, key: string, item: T | undefined): Trie<T> {
  const node = splitFor(root, key);
  const rest = key.slice(node.label.length);
  const first = rest[0];
  if (first === undefined) return { ...node, item, size: node.size + (item ? 1 : 0) - (node.item ? 1 : 0) };
  const old = node.children[first] ?? { ...EMPTY, label: rest };
  const child = withItem(old, rest, item);
  const children = { ...node.children, [first]: child };
  if (child.size === 0) delete children[first];
  return { ...node, children, size: node.size + child.size - old.size };
}
