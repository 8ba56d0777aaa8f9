import { cpSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { check, createProject } from "./harness/index.ts";

const FINGERPRINT = `
import glob
from _spark_tests.jvm import archive, java
print(archive.fingerprint(java.chosen(), glob.glob(".venv/*.jar")))
`;

test("the workflow keeps a cached class archive valid when the jars are installed anew", async () => {
  const project = await (await createProject(["--spark", "3.5", "--ci", "github"])).install();
  const workflow = project.read(".github/workflows/spark-tests.yml");
  const step = /fixed date\n +run: \|\n +(.*)/.exec(workflow)?.[1] ?? "false";
  const python = async (code: string): Promise<string> =>
    (await check(project.bin("python"), ["-c", code], { cwd: project.dir })).trim();
  const jars = join(dirname(await python("import pyspark; print(pyspark.__file__)")), "jars");
  const jar = readdirSync(jars).find((name) => name.startsWith("spark-launcher")) ?? "";

  const afterInstall = async (date: string, then: string): Promise<string> => {
    cpSync(join(jars, jar), project.path(`.venv/${jar}`));
    await check("sh", ["-ec", `touch -d ${date} .venv/*.jar; ${then}`], { cwd: project.dir });
    return python(FINGERPRINT);
  };
  expect(await afterInstall("2026-01-01", "")).not.toBe(await afterInstall("2026-01-02", ""));
  expect(await afterInstall("2026-01-01", step)).toBe(await afterInstall("2026-01-02", step));
});
