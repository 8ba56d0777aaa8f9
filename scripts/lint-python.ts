import { spawnSync } from "node:child_process";
import { tool } from "../e2e/harness/index.ts";

const ruff = await tool("ruff");
for (const args of [["check"], ["format", "--diff"]]) {
  if (spawnSync(ruff, args, { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
