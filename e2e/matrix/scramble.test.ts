/** What e2e/scramble.test.ts leaves out: Spark 3.5, a server, and each variant's examples. */
import { expect, onTestFinished, test } from "vitest";
import { createProject } from "../harness/index.ts";
import { preparedProject } from "../prepared.ts";
import { BUGS, expectOnlyBugsToFail, INPUTS, SOUND } from "../scramble-checks.ts";
import { startSparkConnect } from "../servers/index.ts";
import { INSTALL, OFFLINE } from "../vendor-project.ts";

const SUITE = ["--spark-scramble=2", BUGS, SOUND, INPUTS];

test("on Spark 3.5 the bugs pass plainly, and fail scrambled though sparkConf has one partition", async () => {
  const project = await preparedProject("3.5", ["--no-examples"]);
  await project.configure({ sparkConf: { "spark.sql.shuffle.partitions": 1 } });
  project.copySuite("scramble");

  const { counts, output } = await project.pytest([BUGS, SOUND]);
  expect(counts, output).toEqual({ passed: 28 });

  expectOnlyBugsToFail(await project.pytest(SUITE), 20);
});

test("a Spark Connect server is scrambled too", async () => {
  const server = await startSparkConnect();
  onTestFinished(() => server.stop().then(() => undefined));
  const project = await createProject(["--variant", "databricks,sail", "--spark", "4.2"]);
  await project.install({ python: "3.12" });
  project.copySuite("scramble");
  const env = { SPARK_REMOTE: `sc://${server.address}` };
  expectOnlyBugsToFail(await project.pytest(["--compute=connect", ...SUITE], { env }), 16);
});

// Each project has the local variant's examples too.
test.for([
  { variant: "delta,databricks", install: {}, args: [] },
  { variant: "sail", install: {}, args: ["--compute=sail"] },
  { variant: "tecton", install: INSTALL, args: [] },
  { variant: "seeknal", install: INSTALL, args: [] },
  { variant: "loom", install: INSTALL, args: [] },
])("the examples of $variant pass scrambled", async ({ variant, install, args }) => {
  const project = await (await createProject(["--variant", variant])).install(install);
  const { code, counts, output } = await project.pytest(["--spark-scramble=3", ...args], {
    env: OFFLINE,
  });
  expect(code, output).toBe(0);
  expect(counts.passed, output).toBeGreaterThanOrEqual(2);
});
