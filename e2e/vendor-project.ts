import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import {
  check,
  createProject,
  installedPackage,
  type Project,
  type PytestResult,
  readJunit,
  REPO,
  type TestResult,
  tempFolder,
} from "./harness/index.ts";

export type Vendor = "tecton" | "seeknal" | "loom";

/** Tecton reads these as it is imported, which is before the generated setup runs. */
export const OFFLINE = {
  TEST_WORKSPACE: "1",
  TECTON_CONF_DISABLE_AWS_SECRETS: "1",
  TECTON_CONF_DISABLE_DBUTILS: "1",
};

export const RANDOM_ORDER = ["--random-order", "--random-order-seed=7"];
export const INSTALL = { extra: ["pytest-random-order"] };

/** The tests in each vendor's project: the examples, one of each kind, and its suite. */
export const TOTAL = { tecton: 63, seeknal: 63, loom: 14 };

export async function addEachKindOfTest(project: Project, vendor: Vendor): Promise<void> {
  const { bin } = await installedPackage();
  for (const template of readdirSync(join(REPO, "templates", vendor, "add"))) {
    const kind = template.replace(".py.hbs", "");
    await check(bin, ["add", "test", kind, "--kind", kind], { cwd: project.dir });
  }
}

export async function vendorProject(vendor: Vendor): Promise<Project> {
  const project = await createProject(["--variant", vendor]);
  await addEachKindOfTest(project, vendor);
  project.copySuite(vendor, "tests/suite");
  return project.install(INSTALL);
}

export function expectCleanPass({ code, counts, output }: PytestResult, passed: number): void {
  expect(counts, output).toEqual({ passed });
  expect(output).not.toContain("not restored");
  expect(code, output).toBe(0);
}

/** Each `test_state_*` test runs twice. With the cleanup off, its second turn must fail. */
export async function expectStateToLeak(project: Project, pieces: number, select = "test_state_") {
  const { tests, output } = await project.pytest(
    ["--spark-isolation=off", "--tb=line", "tests/suite", "-k", select],
    { env: OFFLINE },
  );
  const turn = (number: number): string[] =>
    tests.filter(({ name }) => name.endsWith(`${String(number)}]`)).map(({ outcome }) => outcome);
  expect(turn(1), output).toEqual(Array(pieces).fill("passed"));
  expect(turn(2), output).toEqual(Array(pieces).fill("failed"));
}

/** `tecton test` succeeds when it finds no tests, so its callers have to count them. */
export async function tectonTest(
  project: Project,
  pytestArgs: string[],
  ownArgs: string[] = [],
): Promise<{ code: number | null; output: string; tests: TestResult[]; passed: number }> {
  const report = join(tempFolder(), "junit.xml");
  const result = await project.run(
    "tecton",
    ["test", ...ownArgs, "--", `--junitxml=${report}`, ...pytestArgs],
    { env: OFFLINE },
  );
  const tests = readJunit(report);
  return { ...result, tests, passed: tests.filter(({ outcome }) => outcome === "passed").length };
}
