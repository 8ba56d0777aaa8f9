import type { Generator } from "@spark-tests/core/plan/plan";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot, version } from "./package.ts";
import { installedSource } from "./source.ts";

function* templatesIn(folder: string, prefix = ""): Iterable<[name: string, text: string]> {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((left, right) =>
    left.name < right.name ? -1 : 1,
  );
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (/^(__pycache__|\..*_cache)$/.test(entry.name)) continue;
    if (entry.isDirectory()) yield* templatesIn(path, `${prefix}${entry.name}/`);
    else yield [prefix + entry.name, readFileSync(path, "utf8").replaceAll("\r\n", "\n")];
  }
}

/** This copy of create-spark-tests: its version, its source and its templates. */
export function loadGenerator(): Generator {
  const templates = new Map(templatesIn(join(packageRoot, "templates")));
  return { version, source: installedSource(packageRoot, version), templates };
}
