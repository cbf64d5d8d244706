import { installNode } from "../../scripts/install-node.js";

/** Runs once, so that test files that start together do not install side by side. */
export function setup() {
  process.env.NODE_24 = installNode("24", "NODE_24");
}
