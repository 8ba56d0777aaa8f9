import { renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import {
  check,
  createProject,
  installedPackage,
  killedAt,
  Project,
  REPO,
  start,
  tempFolder,
} from "./harness/index.ts";

function changeConfig(project: Project, from: string, to: string): void {
  project.write({ "spark-tests.json": project.read("spark-tests.json").replace(from, to) });
}

test("--check and --dry-run show the drift, and sync ends it", async () => {
  const project = await createProject();
  changeConfig(project, '"local"]', '"delta"]');
  const stale = project.contents();

  const checked = await project.cli(["sync", "--check"]);
  expect(checked.code).toBe(1);
  expect(checked.output).toMatch(/^\+ +"delta-spark/m);
  expect(checked.output).toContain(
    `Run: npx --yes file:${(await installedPackage()).tarball} sync`,
  );
  const previewed = await project.cli(["sync", "--dry-run"]);
  expect(previewed.code).toBe(0);
  expect(previewed.output).toMatch(/^\+ +"delta-spark/m);
  expect((await project.cli(["--dry-run", "sync"])).code).toBe(2);
  expect(project.contents()).toEqual(stale);

  expect((await project.cli(["sync"])).code).toBe(0);
  expect(project.contents()).toEqual((await createProject(["--variant", "delta"])).contents());
  expect(await project.cli(["sync", "--check"])).toEqual({
    code: 0,
    output: "Everything is up to date.\n",
  });
});

test("a conflict exits 1 and writes nothing; --force keeps a backup", async () => {
  const project = await createProject();
  const edited = `${project.read("conftest.py")}MINE = 1\n`;
  project.write({ "conftest.py": edited });
  changeConfig(project, '"UTC"', '"Asia/Tokyo"');
  const before = project.contents();

  const { code, output } = await project.cli(["sync"]);
  expect(output).toMatch(/conflict {2}conftest.py.*\+MINE = 1.*tests\/conftest.py.*sync --force/s);
  expect([code, project.contents()]).toEqual([1, before]);

  expect((await project.cli(["sync", "--force"])).code).toBe(0);
  expect(project.read("conftest.py.bak")).toBe(edited);
  expect(project.read("_spark_tests/config.py")).toContain("Asia/Tokyo");
});

test("a link out of the project is refused", async () => {
  const project = await createProject();
  const outside = new Project(join(tempFolder(), "support"));
  renameSync(project.path("_spark_tests"), outside.dir);
  symlinkSync(outside.dir, project.path("_spark_tests"));
  changeConfig(project, '"UTC"', '"Asia/Tokyo"');
  const before = outside.contents();
  const { code, output } = await project.cli(["sync", "--force"]);
  expect(output).toContain("outside the project");
  expect([code, outside.contents()]).toEqual([2, before]);
});

test("--watch survives a broken config, a missing one and one that is replaced", async () => {
  const project = await createProject();
  const config = project.read("spark-tests.json");
  const watcher = start((await installedPackage()).bin, ["sync", "--watch"], { cwd: project.dir });
  onTestFinished(() => {
    watcher.signal("SIGINT");
  });
  await watcher.waitFor("Watching");

  project.write({ "spark-tests.json": config.slice(0, 60) });
  await watcher.waitFor("spark-tests.json:3:");
  project.remove("spark-tests.json");
  await watcher.waitFor("There is no spark-tests.json");
  for (const zone of ["Asia/Tokyo", "Europe/Oslo"]) {
    project.write({ "swap.tmp": config.replace("UTC", zone) });
    renameSync(project.path("swap.tmp"), project.path("spark-tests.json"));
    await watcher.waitFor("update  _spark_tests/config.py");
    expect(project.read("_spark_tests/config.py")).toContain(zone);
  }
});

test("what add writes passes after a change of config and an eject", async () => {
  const project = await (await createProject(["--spark", "3.5", "--no-examples"])).install();
  await project.configure({ timezone: "Asia/Tokyo", fixturesDir: "tests/data" });
  const formats = ["csv", "tsv", "json", "jsonl"];
  const additions = [
    ["test", "orders"],
    ["test", "billing/DailyTotals", "--kind", "sql"],
    ...formats.map((format) => ["data", `as_${format}.${format}`]),
  ];
  for (const addition of additions) expect((await project.cli(["add", ...addition])).code).toBe(0);
  project.write({
    "tests/test_added.py": `from decimal import Decimal

import pytest


@pytest.mark.parametrize("kind", ${JSON.stringify(formats).replaceAll(",", ", ")})
def test_data(load_fixture, kind):
    rows = load_fixture(f"as_{kind}.{kind}").collect()
    assert [row.amount for row in rows] == [Decimal("9.50"), None]


def test_new_config(spark):
    assert spark.conf.get("spark.sql.session.timeZone") == "Asia/Tokyo"
`,
  });

  expect((await project.cli(["eject"])).code).toBe(0);
  expect((await project.cli(["sync"])).code).toBe(2);
  const { counts, output } = await project.pytest(["-W", "error::pytest.PytestWarning"]);
  expect(counts, output).toEqual({ passed: 7 });
  await project.lint();
});

test.each([
  [["test", "../escape"], "not a valid name"],
  [["test", "orders", "--kind", "sqll"], 'Did you mean "sql"?'],
  [["test", "mine"], "tests/test_mine.py exists already"],
  [["test", "sub/mine"], "to be unique"],
  [["data", "orders.xlsx"], "Choose from csv,"],
  [["data"], "needs a name"],
])("add %j exits 2 and changes nothing", async (args, message) => {
  const project = await createProject([], { files: { "tests/test_mine.py": "" } });
  const before = project.contents();
  const { code, output } = await project.cli(["add", ...args]);
  expect(output).toContain(message);
  expect([code, project.contents()]).toEqual([2, before]);
});

test("a team's plopfile loads the pack, and writes what add writes", async () => {
  const [viaPlop, viaAdd] = [await createProject(), await createProject()];
  const team = new Project(join(viaPlop.dir, ".."));
  symlinkSync(join((await installedPackage()).folder, "node_modules"), team.path("node_modules"));
  team.write({
    "plopfile.mjs":
      'export default (plop) => plop.load("create-spark-tests/dist/plop.js", { dir: "my-pipeline" });',
  });
  const plop = join(REPO, "node_modules/.bin/plop");
  await check(plop, ["spark-test", "refunds", "sql"], { cwd: team.dir });
  await check(plop, ["spark-data", "refunds", "json"], { cwd: team.dir });
  await viaAdd.cli(["add", "test", "refunds", "--kind", "sql"]);
  await viaAdd.cli(["add", "data", "refunds", "--format", "json"]);
  expect(viaPlop.exists("fixtures/refunds.schema")).toBe(true);
  expect(viaPlop.contents()).toEqual(viaAdd.contents());
});

test.each(["_spark_tests/config.py", "pyproject.toml", "_spark_tests/manifest.json"])(
  "a sync that is killed at %s is completed by the next, to another config",
  async (path) => {
    const project = await createProject(["--no-examples"]);
    changeConfig(project, '"local"]', '"delta"]');
    changeConfig(project, '"UTC"', '"Asia/Tokyo"');
    const killed = await project.cli(["sync"], { env: killedAt(path) });
    expect([killed.code, project.exists("_spark_tests/unfinished-sync.json")]).toEqual([
      null,
      true,
    ]);

    const fresh = await createProject(["--no-examples", "--variant", "sail"]);
    project.write({ "spark-tests.json": fresh.read("spark-tests.json") });
    expect((await project.cli(["sync"])).code).toBe(0);
    expect(project.contents()).toEqual(fresh.contents());
  },
);
