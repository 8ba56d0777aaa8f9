import { chmodSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { type Project, tempFolder, writeFiles } from "./harness/index.ts";
import { occurrences, preparedProject } from "./prepared.ts";

let project: Project;
beforeAll(async () => {
  project = await preparedProject("4.2");
});

/** A Java home that says which version it is, and would leave a mark if it were run. */
function javaHome(version: string): string {
  const home = tempFolder();
  writeFiles(home, {
    release: `JAVA_VERSION="${version}"\n`,
    "bin/java": "#!/bin/sh\necho launched\n",
  });
  chmodSync(join(home, "bin/java"), 0o755);
  return home;
}

test.each([
  ["dangling", () => "/no/such/java", "JAVA_HOME=/no/such/java, which has no bin/java", []],
  ["too old", () => javaHome("1.8.0_402"), "found Java 8 at", ["-n", "2"]],
  ["too new", () => javaHome("29"), "found Java 29 at", []],
])("a Java that is %s gets one message, which names a better one", async (_, home, found, args) => {
  const { code, output } = await project.pytest(args, { env: { JAVA_HOME: home() } });
  expect(code, output).not.toBe(0);
  expect(occurrences(output, found), output).toBe(1);
  expect(output).toMatch(
    /wanted Java 17 to 25 for Spark 4.2.\n {2}Fix: Set JAVA_HOME to \S+, which/,
  );
  expect(output).not.toMatch(/Traceback|^E {3}|launched/m);
});

test("a module that starts Spark as it is imported gets the same one message", async () => {
  const eager = await preparedProject("4.2", ["--no-examples"]);
  const module = "from pyspark.sql import SparkSession\nSparkSession.builder.getOrCreate()\n";
  eager.write({ "tests/test_a.py": module, "tests/test_b.py": module });
  const { output } = await eager.pytest([], { env: { JAVA_HOME: javaHome("11.0.2") } });
  expect(occurrences(output, "found Java 11"), output).toBe(1);
  expect(output).not.toMatch(/Traceback|^E {3}/m);
});

test("a Delta that does not fit the installed PySpark is named", async () => {
  const site = tempFolder();
  writeFiles(site, {
    "delta_spark-3.3.3.dist-info/METADATA":
      "Name: delta-spark\nVersion: 3.3.3\nRequires-Dist: pyspark<3.6.0,>=3.5.3\n",
  });
  const { output } = await project.pytest([], { env: { PYTHONPATH: site } });
  expect(output).toMatch(/Delta: found 3.3.3 with PySpark 4.2.\d; wanted PySpark <3.6.0,>=3.5.3/);
  expect(output).toContain("Fix: Install the test dependencies: uv sync");
});

test("--spark-doctor prints each check, and fails when one does", async () => {
  const healthy = await project.run("pytest", ["--spark-doctor"]);
  expect(healthy.code, healthy.output).toBe(0);
  expect(healthy.output.match(/^ok +\w+/gm)?.map((line) => line.split(/ +/)[1])).toEqual([
    "PySpark",
    "Python",
    "Java",
    "Delta",
  ]);

  const sick = await project.run("pytest", ["--spark-doctor"], { env: { JAVA_HOME: "/gone" } });
  expect(sick.code).toBe(1);
  expect(sick.output).toContain("FAIL Java");
});

test("an unknown TEST_COMPUTE is a usage error that lists the choices", async () => {
  const { code, output } = await project.pytest([], { env: { TEST_COMPUTE: "cloud" } });
  expect(code, output).toBe(4);
  expect(output).toContain("TEST_COMPUTE is 'cloud'. Choose from: local, connect.");
  expect(output).not.toContain("Traceback");
});
