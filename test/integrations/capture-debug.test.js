import { expect, test } from "vitest";
import { createProject } from "../support/project.js";

test("what debug.enable() chose during a capture holds once that is undone", async () => {
  const project = createProject();
  project.link("debug");
  const result = await project.run(
    `import createDebug from "debug";
    import { captureDebug } from "patchlog";
    const debuggers = [createDebug("old"), createDebug("new")];
    const say = () => console.log(debuggers.filter((one) => one.enabled).map((one) => one.namespace).join());
    say();
    const undo = captureDebug(createDebug);
    createDebug.enable("new");
    undo();
    say();`,
    { env: { DEBUG: "old" } },
  );
  expect(result).toMatchObject({ stdout: "old\nnew\n", stderr: "" });
});
