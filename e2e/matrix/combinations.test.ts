/** packages/core/test/vendors.test.ts covers the sets that are refused. */
import { expect, test } from "vitest";
import { largestSets, workingSets } from "../../packages/core/test/variant-sets.ts";
import { createProject, pythonFor, run, tempFolder, tool } from "../harness/index.ts";
import { addEachKindOfTest, OFFLINE, tectonTest } from "../vendor-project.ts";

const joined = (sets: string[][]): string[] => sets.map((set) => set.join(","));

test.for(joined(workingSets))("%s resolves", async (variants) => {
  const { dir } = await createProject(["--variant", variants]);
  const args = ["lock", "--python", pythonFor("==3.12.*")];
  const { code, output } = await run(await tool("uv"), args, { cwd: dir });
  expect(code, output).toBe(0);
});

test.for(joined(largestSets))("%s passes", async (variants) => {
  const project = await createProject(["--variant", variants]);
  for (const vendor of ["tecton", "seeknal", "loom"] as const)
    if (variants.includes(vendor)) await addEachKindOfTest(project, vendor);
  await project.install();
  await project.lint();

  const local = await project.pytest(["-m", "not databricks_only"], { env: OFFLINE });
  expect(Object.keys(local.counts), local.output).toEqual(["passed"]);

  const sail = await project.pytest(["--compute=sail"], { env: OFFLINE });
  expect(sail.code, sail.output).toBe(0);
  expect(sail.counts.passed, sail.output).toBeGreaterThan(2);

  if (variants.includes("tecton")) {
    const { passed, output } = await tectonTest(project, ["-m", "not databricks_only"]);
    expect(passed, output).toBe(local.counts.passed);
  }

  if (!variants.includes("databricks")) return;
  // The Databricks client's environment has no PySpark of its own, and so no vendor package.
  await project.install({ python: "3.12", sync: ["--no-group", "local", "--group", "databricks"] });
  const client = await project.pytest(["--collect-only", "-rs"], { env: { HOME: tempFolder() } });
  expect(client.code, client.output).toBe(0);
  expect(client.output).toContain("is only in the local environment");
});
