import { type Json, valueAt } from "@spark-tests/core/json";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

const NAME = "create-spark-tests";

function textIn(file: string, ...paths: string[][]): string | undefined {
  const data = existsSync(file)
    ? (JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, "")) as Json)
    : undefined;
  return paths.map((path) => valueAt(data, path)).find((value) => typeof value === "string");
}

/**
 * The npm package spec that installs this very copy. npx and `npm install` both note what they
 * were asked for in the package.json above node_modules.
 */
export function installedSource(packageRoot: string, version: string): string {
  const installRoot = /^(.*?)[\\/]node_modules[\\/]/.exec(packageRoot)?.[1];
  if (installRoot === undefined) return `file:${packageRoot}`;
  const asked = textIn(
    join(installRoot, "package.json"),
    ["dependencies", NAME],
    ["devDependencies", NAME],
  );
  const locked = textIn(join(installRoot, "node_modules/.package-lock.json"), [
    "packages",
    `node_modules/${NAME}`,
    "resolved",
  ]);
  // The lock file adds the commit to a git URL, but rewrites the URL of a well-known host to ssh.
  const commit = /^git.*(#\w+)$/.exec(locked ?? "")?.[1];
  const spec = asked ?? (/^(git|file:)/.test(locked ?? "") ? locked : undefined);
  if (spec === undefined || (!spec.includes("/") && !spec.startsWith("file:")))
    return `${NAME}@${version}`;
  if (spec.startsWith("file:")) return `file:${resolve(installRoot, spec.slice("file:".length))}`;
  // The source is committed with the project, so it must not carry a password or token.
  const url = spec.replace(/(https?:\/\/)[^/]*@/, "$1");
  return commit ? url.replace(/(#.*)?$/, commit) : url;
}
