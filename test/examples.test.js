import { expect, test } from "vitest";
import { launch, ROOT } from "./support/project.js";

const example = (path) => launch(process.execPath, [`examples/${path}`], { cwd: ROOT }).done;

test("the service routes, rewires, explains and exits by itself", async () => {
  const { stdout, stderr, code } = await example("service/main.js");
  const [, routed, rewired, explained, , file] = stdout.split("\n── ");
  expect(routed).toMatch(/routes loaded[\s\S]*GET \/users\/7 request=2 status=404/);
  expect(routed).not.toContain("looked up");
  expect(rewired).toMatch(/DEBUG +app\.db\.users query request=3/);
  expect(explained).toMatch(/appender display +no +disconnect app\.db\.\*/);
  expect(file).toContain('"logger":"app.db.pool","msg":"connected"');
  expect(stderr).toMatch(/^\S+ WARN {2}vendor\.mailer .*\n$/);
  expect(code).toBe(0);
});
