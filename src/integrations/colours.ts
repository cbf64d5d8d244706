// A terminal's colour codes, in what other loggers write.

// biome-ignore lint/suspicious/noControlCharactersInRegex: that is how a colour code starts
const COLOUR = /\x1b\[[\d;:]*m/g;
/** An escaped backslash matches too, so that text which only spells out a code stays. */
const COLOUR_IN_JSON = /\\\\|\\u001[bB]\[[\d;:]*m/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: as above
const COLOURED_WORD = /\x1b\[[\d;:]*m\[?([A-Za-z]+)\]? *\x1b\[/;

export const withoutColours = (text: string): string => text.replace(COLOUR, "");

export const jsonWithoutColours = (json: string): string =>
  /\\u001b/i.test(json) ? json.replace(COLOUR_IN_JSON, (found) => (found === "\\\\" ? found : "")) : json;

/** The first word near the start of a line that has a colour to itself. */
export const colouredWord = (line: string): string | undefined => COLOURED_WORD.exec(line.slice(0, 128))?.[1];
