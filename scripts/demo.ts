/** Generates a Delta project in a temporary folder and runs its tests, as a user would. */
import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { tool } from "../e2e/harness/index.ts";

const dir = join(mkdtempSync(join(tmpdir(), "spark-tests-demo-")), "my-pipeline");
const PATH = [process.env.PATH, dirname(await tool("uv"))].join(delimiter);
const args = ["dist/cli.js", dir, "--variant", "delta", "--yes", "--run", ...process.argv.slice(2)];

const { status } = spawnSync(process.execPath, args, {
  stdio: "inherit",
  env: { ...process.env, PATH },
});
console.log(`\nThe project is in ${dir}`);
process.exitCode = status ?? 1;
