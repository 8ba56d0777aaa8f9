import { version } from "@spark-tests/node/package";
import { join } from "node:path";
import { buildOnce, REPO, runFolder, writeFiles } from "./folders.ts";
import { check, run, type RunOptions, type RunResult } from "./process.ts";

export interface InstalledPackage {
  tarball: string;
  /** A folder outside the checkout with the package in its node_modules. */
  folder: string;
  bin: string;
}

/** Builds, packs and installs the package, once per run. */
export async function installedPackage(): Promise<InstalledPackage> {
  const folder = join(runFolder(), "package");
  const tarball = join(folder, `create-spark-tests-${version}.tgz`);
  await buildOnce(folder, async () => {
    await check("npm", ["pack", "--pack-destination", folder], { cwd: REPO });
    writeFiles(folder, { "package.json": "{}" });
    await check("npm", ["install", "--offline", "--no-audit", tarball], { cwd: folder });
  });
  return { tarball, folder, bin: join(folder, "node_modules", ".bin", "create-spark-tests") };
}

/** Runs the installed command. */
export async function cli(args: string[], options?: RunOptions): Promise<RunResult> {
  return run((await installedPackage()).bin, args, options);
}
