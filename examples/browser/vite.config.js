// From the repository's root: npx vite examples/browser
import { vite as patchlog } from "patchlog/plugin";

export default { plugins: [patchlog()] };
