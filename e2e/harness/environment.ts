import { objectAt, valueAt } from "@spark-tests/core/json";
import { parseToml } from "@spark-tests/core/shared/toml-document";
import { join } from "node:path";
import { buildOnce, cacheFolder, tempFolder, writeFiles } from "./folders.ts";
import { check } from "./process.ts";
import { pythonFor, tool } from "./tools.ts";

export interface InstallOptions {
  /** Such as "3.12". By default, one that the project allows. */
  python?: string;
  /** More requirements, installed after the project's own. */
  extra?: string[];
  /** More arguments for `uv sync`, such as ["--no-group", "local", "--group", "databricks"]. */
  sync?: string[];
}

/** An environment installed from a pyproject.toml. Projects with the same dependencies share it, so do not change it. */
export async function environmentFor(
  pyproject: string,
  { python, extra = [], sync = [] }: InstallOptions = {},
): Promise<string> {
  const { data } = parseToml(pyproject);
  const { "requires-python": allowed, dependencies } = objectAt(data, ["project"]);
  const interpreter = pythonFor(
    python ? `==${python}.*` : typeof allowed === "string" ? allowed : ">=3.10",
  );
  const needs = [dependencies, valueAt(data, ["dependency-groups"]), valueAt(data, ["tool", "uv"])];
  const folder = cacheFolder("environments", [interpreter, needs, extra, sync]);
  return buildOnce(folder, async () => {
    const uv = await tool("uv");
    // A copy, so that whether a project gets a uv.lock does not depend on the cache.
    const cwd = tempFolder();
    writeFiles(cwd, { "pyproject.toml": pyproject });
    const env = { UV_PROJECT_ENVIRONMENT: folder, UV_COMPILE_BYTECODE: "1" };
    await check(uv, ["sync", "--no-install-project", "--python", interpreter, ...sync], {
      cwd,
      env,
    });
    if (extra.length > 0)
      await check(uv, ["pip", "install", "--python", join(folder, "bin", "python"), ...extra], {
        cwd,
        env,
      });
  });
}
