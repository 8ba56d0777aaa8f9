import { readdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { createProject, tempFolder } from "../harness/index.ts";
import { ENDED, JVM_ID, jvmOf, jvmUsed, ownCache, probe } from "../jvm-probe.ts";
import { preparedProject, processesWith } from "../prepared.ts";

test("warm JVMs with Hive forget each run, one for each xdist worker", async () => {
  const project = await preparedProject("3.5", ["--no-examples", "--warm", "--catalog=hive"]);
  const env = ownCache(project);
  project.write({
    "tests/test_probe.py": probe(1).replace(
      /print\(f(".*"), .*/,
      "os.close(os.open(f$1, os.O_CREAT))",
    ),
  });
  for (let run = 0; run < 2; run++) {
    const args = ["-n", "2", "--dist=each", "--spark-isolation=off"];
    const { counts, output } = await project.pytest(args, { env });
    expect(counts, output).toEqual({ passed: 2 });
    expect(readdirSync(project.dir).filter(jvmOf)).toHaveLength(2);
  }
});

test("a warm JVM that holds a database is not given to the next run", async () => {
  const project = await preparedProject("3.5", ["--no-examples", "--warm"]);
  const env = ownCache(project);
  project.write({
    "tests/test_jdbc.py": `
def test_jdbc(spark):
    url = "jdbc:derby:memory:stock;create=true"
    spark.range(2).write.jdbc(url, "items")
    print(f"jvm={${JVM_ID}}.")
`,
  });
  expect(await jvmUsed(project, env)).not.toBe(await jvmUsed(project, env));
});

test("in CI a JVM is kept only with the flag, and it exits when idle", async () => {
  const project = await preparedProject("4.2", ["--no-examples", "--warm"]);
  const env = { ...ownCache(project), CI: "true" };
  const warm = join(env.SPARK_TESTS_CACHE, "warm");
  project.write({ "tests/test_probe.py": probe(1) });
  await jvmUsed(project, env);
  expect(processesWith(warm)).toEqual([]);

  const kept = await jvmUsed(project, env, ["--spark-warm"]);
  expect(await jvmUsed(project, env, ["--spark-warm"])).toBe(kept);

  const [home = ""] = readdirSync(warm).filter((name) => name.includes("-"));
  const anHourAgo = new Date(Date.now() - 3_600_000);
  utimesSync(join(warm, home, "runs"), anHourAgo, anHourAgo);
  await vi.waitFor(() => {
    expect(processesWith(warm)).toEqual([]);
  }, ENDED);
});

test.each(["3.5", "4.0", "4.1", "4.2", "4.3"])(
  "a warm JVM's own shortcuts give stock answers on Spark %s, run after run",
  async (spark) => {
    const project = await (await createProject(["--spark", spark, "--no-examples"])).install();
    const env = { SPARK_TESTS_CACHE: tempFolder() };
    project.copySuite("warm-shortcuts");
    try {
      for (let run = 0; run < 2; run++) {
        const { counts, output } = await project.pytest(["--spark-warm"], { env });
        expect(counts, output).toEqual({ passed: 6 });
      }
    } finally {
      await project.run("pytest", ["--spark-stop"], { env });
    }
  },
);
