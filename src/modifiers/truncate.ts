import { checkInteger } from "../checks/options.js";
import { type Modifier, TRAITS } from "../contract/parts.js";

/** A modifier that cuts a message of more than `length` characters to that length, ending in `…`. */
export function truncate(length: number): Modifier {
  checkInteger("The length of truncate()", length, 1);
  const modifier: Modifier = (entry) => {
    if (entry.msg.length <= length) return undefined;
    // A character is at most two UTF-16 units.
    const chars = [...entry.msg.slice(0, 2 * length + 1)];
    return chars.length > length ? { ...entry, msg: `${chars.slice(0, length - 1).join("")}…` } : undefined;
  };
  return Object.assign(modifier, { [TRAITS]: { hides: false } });
}
