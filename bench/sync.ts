import { cpSync } from "node:fs";
import { check, createProject, createWorkspace, installedPackage } from "../e2e/harness/index.ts";
import type { Row } from "./row.ts";
import { median } from "./timing.ts";

async function medianSeconds(runs: number, action: () => Promise<unknown>): Promise<number> {
  // The first run fills the file cache, and Nx's cache of the project graph.
  await action();
  const seconds: number[] = [];
  for (let run = 0; run < runs; run++) {
    const started = performance.now();
    await action();
    seconds.push((performance.now() - started) / 1000);
  }
  return median(seconds);
}

async function commandRows(): Promise<Row[]> {
  const { bin } = await installedPackage();
  const { dir } = await createProject(["--variant", "delta", "--ci", "github"]);
  const rows: Row[] = [];
  for (const [command, limit] of [
    ["--version", 0.2],
    ["--help", 0.2],
    ["sync --check", 0.4],
  ] as const) {
    const value = await medianSeconds(11, () => check(bin, command.split(" "), { cwd: dir }));
    rows.push({
      name: `create-spark-tests ${command}`,
      value,
      unit: "s",
      target: `under ${limit} s`,
      met: value < limit,
    });
  }
  return rows;
}

async function workspaceRows(): Promise<Row[]> {
  const workspace = await createWorkspace();
  await workspace.checkNx(["g", "spark-conftest", "apps/p0", "--variant=delta"]);
  const checkWith = (projects: number): Promise<number> => {
    for (let index = 1; index < projects; index++)
      cpSync(workspace.path("apps/p0"), workspace.path(`apps/p${index}`), { recursive: true });
    return medianSeconds(3, () => workspace.checkNx(["sync:check"]));
  };
  const [ten, hundred] = [await checkWith(10), await checkWith(100)];
  return [
    { name: "nx sync:check, 10 projects", value: ten, unit: "s" },
    { name: "nx sync:check, 100 projects", value: hundred, unit: "s" },
    {
      name: "100 projects against 10",
      value: hundred / ten,
      unit: "×",
      target: "at most 10×",
      met: hundred <= 10 * ten,
    },
  ];
}

export async function measure(): Promise<Row[]> {
  return [...(await commandRows()), ...(await workspaceRows())];
}
