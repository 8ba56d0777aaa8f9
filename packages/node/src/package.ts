import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function findRoot(folder: string): string {
  return existsSync(join(folder, "templates")) || dirname(folder) === folder
    ? folder
    : findRoot(dirname(folder));
}

/** The folder of this package, whether it runs from its sources or from its bundle. */
export const packageRoot = findRoot(dirname(fileURLToPath(import.meta.url)));

export const { version } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")) as {
  version: string;
};
