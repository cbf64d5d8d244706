import { TRUNCATED } from "../values/limits.js";

/** Names come from logs, but a modifier can put anything in their place. */
export const shorten = (name: string): string =>
  name.length > 1024 ? name.slice(0, 1024) + TRUNCATED : name;
