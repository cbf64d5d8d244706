// The scripts of Vue and Svelte components, which are read in place so that their sites need no source map.

export const isComponent = (path: string): boolean => /\.(vue|svelte)$/.test(path);

/** A script, or something in which a script tag is not one of the component's own. */
const BLOCK =
  /<!--.*?-->|<svelte:head\b.*?<\/svelte:head\s*>|(<script(?=[\s>])(?:"[^"]*"|'[^']*'|[^"'>])*(?<!\/)>)(.*?)<\/script\s*>/gs;

export interface Scripts {
  /** The component with all but its scripts blanked, so that each position stays what it was. */
  readonly code: string;
  /** A file name's ending for their language. */
  readonly ending: string;
  /** Where each one ends. */
  readonly ends: readonly number[];
}

export function scriptsOf(component: string): Scripts {
  let [code, ending] = ["", ".js"];
  const ends: number[] = [];
  for (const { index, 1: tag, 2: script } of component.matchAll(BLOCK)) {
    if (!tag || !script?.trim() || /\stype=["']?[\w/+]*json/.test(tag)) continue;
    const [, typed, tags] = /\slang=["']?(ts|typescript)(x?)\b/.exec(tag) ?? [];
    if (typed && ending !== ".tsx") ending = `.ts${tags}`;
    code = code.padEnd(index + tag.length) + script;
    ends.push(code.length);
    // In the place of the closing tag, to end the last statement or comment.
    code += "\n;";
  }
  return { code, ending, ends };
}
