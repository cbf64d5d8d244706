import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { toHttp } from "../../src/index.ts";
import { logTo } from "../support/files.js";
import { freePort } from "../support/network.js";
import { createProject, launch, ROOT } from "../support/project.js";

const eventually = (read) => expect.poll(read, { timeout: 60_000 });

/** The manual's recipe is what is tested. */
const RECIPE = readFileSync(join(ROOT, "docs/network.md"), "utf8").split("## ClickHouse")[1];
const [SET_UP, CREATE, FIND_DOUBLES] = Array.from(RECIPE.matchAll(/```\w+\n(.*?)```/gs), ([, code]) => code);

/** A real ClickHouse on a free port of loopback, with the recipe's table in a temporary folder. */
async function clickhouse() {
  const [project, port] = [createProject(), await freePort()];
  const origin = `http://127.0.0.1:${port}`;
  const config = project.write(
    "config.xml",
    `<yandex>
      <logger><level>fatal</level><console>1</console></logger>
      <listen_host>127.0.0.1</listen_host><http_port>${port}</http_port>
      <keep_alive_timeout>1</keep_alive_timeout>
      <path>${project.path("data")}/</path><mark_cache_size>100000000</mark_cache_size>
      <users_config>config.xml</users_config>
      <profiles><default/></profiles><quotas><default/></quotas>
      <users><default>
        <password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota>
      </default></users>
    </yandex>`,
  );
  const sql = async (body) => {
    const response = await fetch(origin, { method: "POST", body });
    const text = (await response.text()).trim();
    if (!response.ok) throw new Error(text);
    return text;
  };
  let server;
  const start = async () => {
    const env = { PATH: `${process.env.PATH}:/usr/sbin` };
    server = launch("clickhouse-server", [`--config-file=${config}`], { cwd: project.dir, env });
    await Promise.race([eventually(() => sql("SELECT 1")).toBe("1"), server.done]);
  };
  await start();
  await sql(CREATE);
  const stop = () => server.child.kill() && server.done;
  return { project, origin, sql, start, stop };
}

test("100,000 entries from four processes are all there, though the server stops and starts midway", async () => {
  const { project, origin, sql, start, stop } = await clickhouse();
  const writers = [0, 1, 2, 3].map((id) =>
    project.start(`${SET_UP.replace("http://clickhouse:8123", origin)}
      import { createInterface } from "node:readline";
      import { flushLogCache, getLog, onError, shutdown, stats } from "patchlog";
      onError(() => console.error("failed"));
      flushLogCache();
      const cues = createInterface(process.stdin)[Symbol.asyncIterator]();
      const log = getLog("writer.${id}");
      for (let n = 0; n < 25000; n++) {
        log.info(String(n), { request_id: "😀".slice(0, 1 + (n % 2)), unknown: { list: [n] } });
        if (n % 100 === 0) await new Promise(setImmediate);
        // The test says when each of the later parts is due.
        if (n === 10000 || n === 15000 || n === 20000) await cues.next();
      }
      console.log(await shutdown({ ms: 90000 }), stats().clickhouse.dropped);
      process.stdin.destroy();`),
  );
  const goOn = () => writers.map(({ child }) => child.stdin.write("\n"));
  await eventually(() => sql("SELECT count() FROM logs")).toBe("40004");
  goOn();
  await stop();
  goOn();
  await Promise.all(writers.map(({ until }) => until("failed")));
  await start();
  goOn();
  for (const { done } of writers) expect(await done).toMatchObject({ code: 0, stdout: "true 0\n" });

  const found = await sql(`SELECT logger, uniqExact(msg), min(toUInt32(msg)), max(toUInt32(msg))
    FROM logs GROUP BY logger ORDER BY logger`);
  expect(found.split("\n")).toEqual([0, 1, 2, 3].map((id) => `writer.${id}\t25000\t0\t24999`));
  expect(await sql("SELECT uniqExact(entry_id) FROM logs")).toBe("100000");
  expect(await sql("SELECT DISTINCT request_id FROM logs ORDER BY request_id")).toBe("\ufffd\n😀");
}, 240_000);

test("rows that it cannot take cost no others, whether it answers 400 or 500, and none is doubled", async () => {
  const { origin, sql } = await clickhouse();
  await sql("ALTER TABLE logs ADD COLUMN n UInt32");
  const url = `${origin}/?query=INSERT INTO logs FORMAT JSONEachRow&input_format_skip_unknown_fields=1`;
  const { log, flush, stats, errors } = logTo(toHttp({ url }));
  for (let n = 0; n < 100; n++) log.info("m", { n: { 20: -1, 70: "many" }[n] ?? n, entry_id: `${n}` });
  await flush({ ms: 60_000 });
  expect([await sql("SELECT count(), uniqExact(n) FROM logs WHERE msg = 'm'"), stats().out0.dropped]).toEqual(
    ["98\t98", 2],
  );
  expect(errors.map(({ message }) => message)).toEqual([
    expect.stringMatching(/400: .*Unsigned type/),
    expect.stringMatching(/500: .*Cannot parse input/),
  ]);

  expect(await sql(FIND_DOUBLES)).toBe("");
  await sql("INSERT INTO logs SELECT * FROM logs WHERE entry_id = '5'");
  expect(await sql(FIND_DOUBLES)).toBe("5\t2");
});
