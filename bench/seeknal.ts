import { cpSync } from "node:fs";
import { createProject, type Project } from "../e2e/harness/index.ts";
import { INSTALL } from "../e2e/vendor-project.ts";
import type { Row } from "./row.ts";

const BUDGET_MS = 2;

async function medianMs(project: Project, isolation: string): Promise<number> {
  const { code, output } = await project.pytest([`--spark-isolation=${isolation}`]);
  if (code !== 0) throw new Error(`Measuring Seeknal's cleanup failed:\n${output}`);
  return Number(project.read("median-ms.txt"));
}

export async function measure(): Promise<Row[]> {
  const project = await createProject(["--variant", "seeknal", "--no-examples"]);
  cpSync(new URL("suites/seeknal", import.meta.url), project.path("tests"), { recursive: true });
  await project.install(INSTALL);
  const without = await medianMs(project, "off");
  const cost = (await medianMs(project, "rollback")) - without;
  const name = "Seeknal cleanup of a test that changed nothing";
  return [
    {
      name,
      value: cost,
      unit: "ms",
      target: `at most ${String(BUDGET_MS)}`,
      met: cost <= BUDGET_MS,
    },
    { name: `${name}, over an empty test's time`, value: cost / without, unit: "x" },
  ];
}
