import { expect } from "../checks/options.js";
import type { Entry } from "../contract/entry.js";
import { type Modifier, TRAITS } from "../contract/parts.js";
import { stringsOf } from "../formats/encoder.js";
import { compileTemplate } from "../formats/text/template.js";

/** A modifier that puts a template such as `"[{fields.tenant}] "` in front of the message. */
export function prefix(template: string): Modifier {
  expect(typeof template === "string", "The argument of prefix()", "a template", template);
  const { fill, site } = compileTemplate(template);
  const render = stringsOf(fill);
  const modifier = (entry: Entry): Entry => ({ ...entry, msg: render(entry) + entry.msg });
  return Object.assign(modifier, { [TRAITS]: { site, hides: false } });
}
