import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cli, createProject, installedPackage, Project, type RunResult } from "../harness/index.ts";
import { onZ, Windows } from "./wine.ts";

const FLAGS = ["--variant", "delta", "--spark", "4.2", "--installer", "pip", "--ci", "github"];
const ENTER = String.raw`pushd "C:\my work\my-pipeline"`;
const PYTEST = String.raw`.venv\Scripts\python -m pytest`;

let windows: Windows;
let project: Project;
let created: RunResult;
let modules: string;

beforeAll(async () => {
  windows = await Windows.start();
  project = new Project(join(windows.c, "my work", "my-pipeline"));
  modules = join((await installedPackage()).folder, "node_modules", "create-spark-tests");
  const node = `node ${onZ(join(modules, "dist", "cli.js"))}`;
  created = await windows.cmd([
    `${node} "C:\\my work\\my-pipeline" ${FLAGS.join(" ")} --yes --run`,
  ]);
});
afterAll(() => windows.stop());

test("--run installs, prepares and passes the local and Delta examples", () => {
  expect(created.code, created.output).toBe(0);
  expect(created.output).toContain("Java 17 cannot archive Spark's classes from C:\\my work");
  expect(created.output).toMatch(/test_customers.py \.+ [^]*test_orders.py \.+ [^]* 4 passed/);
  expect(created.output).not.toMatch(/winutils|Spark warnings|not restored/);
});

test("the generated files are those that Linux gets", async () => {
  const onLinux = await createProject(FLAGS);
  const paths = Object.keys(onLinux.contents());
  const differs = (path: string): boolean =>
    !readFileSync(project.path(path)).equals(readFileSync(onLinux.path(path)));
  expect(paths).toContain("_spark_tests/config.py");
  expect(paths.filter(differs)).toEqual([]);
});

test("the printed steps run in cmd, and pass a suite of Windows' known troubles", async () => {
  const printed = /^Next steps\n((?: {2}.*\n)+)/m.exec(created.output)?.[1] ?? "";
  const steps = printed.trim().split("\n  ");
  expect([steps[0], steps.at(-1)]).toEqual([ENTER, PYTEST]);
  project.copySuite("windows");
  const commands = steps.filter((step) => !step.startsWith("#"));
  const { code, output } = await windows.cmd([...commands.slice(0, -1), `${PYTEST} tests/windows`]);
  expect(code, output).toBe(0);
  expect(output).toContain("7 passed");
  expect(output).not.toMatch(/Spark warnings|not restored/);
});

test("the Nx target runs in cmd", async () => {
  project.write({
    "target.mjs": `
const { createNodes } = await import(${JSON.stringify(`file:///Z:${modules}/dist/nx-plugin.js`)});
const [[, { projects }]] = await createNodes[1](["spark-tests.json"], {}, { workspaceRoot: process.cwd() });
console.log(projects["."].targets.test.options.commands.at(-1).command);
`,
  });
  const target = (await windows.cmd([ENTER, "node target.mjs"])).output.trim();
  const { code, output } = await windows.cmd([ENTER, `${target} --spark-doctor`]);
  expect(code, output).toBe(0);
  expect(output).toMatch(/ok +Time zone/);
});

test("the databricks variant's examples pass, with catalogs, volumes and a notebook", async () => {
  const flags = ["--yes", "--variant", "databricks", "--spark", "4.2"];
  expect((await cli([join(windows.c, "lakehouse"), ...flags])).code).toBe(0);
  // Its local runs need the same packages as Delta's.
  const python = String.raw`"C:\my work\my-pipeline\.venv\Scripts\python"`;
  const { code, output } = await windows.cmd(["cd lakehouse", `${python} -m pytest -k visits`]);
  expect(code, output).toBe(0);
  expect(output).toMatch(/test_load_visits.py \. /);
  expect(output).not.toMatch(/Spark warnings|not restored/);
});

test("from a path with no space, Spark's classes are archived, and a run loads them from there", async () => {
  project.write({
    "tests/test_archive.py": `
from pathlib import Path

def test_archive(spark):
    assert "sql.SparkSession source: shared objects file" in Path("C:/loaded.log").read_text()
`,
  });
  const [spaced, plain] = [join(windows.c, "my work"), join(windows.c, "work")];
  renameSync(spaced, plain);
  try {
    const { code, output } = await windows.cmd([
      String.raw`cd work\my-pipeline`,
      `${PYTEST} --spark-prepare`,
      String.raw`set _JAVA_OPTIONS=-Xlog:class+load:file=\loaded.log`,
      `${PYTEST} tests/test_archive.py`,
    ]);
    expect(code, output).toBe(0);
    expect(output).not.toContain("cannot archive");
  } finally {
    renameSync(plain, spaced);
  }
});

test("a zone that Python cannot be moved to is refused", async () => {
  await project.configure({ timezone: "Europe/Paris" });
  const { code, output } = await windows.cmd([ENTER, `${PYTEST} tests/test_orders.py`]);
  expect(code, output).toBe(1);
  expect(output).toMatch(/Time zone: found Python at UTC-0[45]00; wanted Europe\/Paris/);
});
