// Lets each npm script work on a fresh clone, so it may import only what Node brings.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedAt("node_modules/.package-lock.json") + 1000 < changedAt("package-lock.json")) {
  execSync("npm ci --include=dev", { stdio: "inherit" });
}
