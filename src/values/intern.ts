/**
 * The same text as a string of its own, for a cache to keep: a slice would keep the whole that it was cut from alive.
 * Having been a property's key, it is also quick to compare.
 */
export const intern = (text: string): string => Object.keys({ __proto__: null, [text]: 0 })[0] as string;
