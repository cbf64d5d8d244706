import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test, vi } from "vitest";
import { wiredManager } from "../support/manager.js";
import { createProject } from "../support/project.js";

test("a tail that has ended frees its place for another", async () => {
  const path = createProject().path("sockets/app.sock");
  const { allowAttach, out } = wiredManager();
  onTestFinished(allowAttach({ path }));
  const attach = async () => {
    const socket = connect(path);
    onTestFinished(() => socket.destroy());
    socket.write('{"version":1,"command":"tail","list":"app"}\n');
    const [line] = await once(createInterface({ input: socket }), "line");
    return { socket, error: JSON.parse(line).error };
  };
  const [first] = await Promise.all(Array.from({ length: 8 }, attach));
  expect((await attach()).error).toBe("8 tails are attached already.");
  first.socket.destroy();
  await vi.waitUntil(() => out.messages().includes("A tail has ended"), { timeout: 30_000, interval: 10 });
  expect((await attach()).error).toBeUndefined();
});
