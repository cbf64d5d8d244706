// What `npm run test:windows` runs. It uses Node's own runner, as Vitest's native parts are those of the host.
import "./files.js";
import "./rings.js";
import "./configuration.js";
import "./viewer.js";
