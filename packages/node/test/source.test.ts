import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { installedSource } from "../src/source.ts";

test.each([
  ["^1.2.0", undefined, "create-spark-tests@1.2.3"],
  ["file:/packs/x.tgz", "file:../x.tgz", "file:/packs/x.tgz"],
  [
    "github:team/tool#main",
    "git+ssh://git@example.com/team/tool.git#abc123",
    "github:team/tool#abc123",
  ],
  [
    "git+https://me:secret@example.com/tool.git",
    "git+https://example.com/tool.git#abc123",
    "git+https://example.com/tool.git#abc123",
  ],
  ["git+ssh://git@example.com/tool.git", undefined, "git+ssh://git@example.com/tool.git"],
])("a copy installed as %s", (asked, resolved, source) => {
  const root = mkdtempSync(join(tmpdir(), "source-"));
  onTestFinished(() => {
    rmSync(root, { recursive: true });
  });
  mkdirSync(join(root, "node_modules"));
  writeFileSync(
    join(root, "package.json"),
    JSON.stringify({ devDependencies: { "create-spark-tests": asked } }),
  );
  writeFileSync(
    join(root, "node_modules/.package-lock.json"),
    JSON.stringify({ packages: { "node_modules/create-spark-tests": { resolved } } }),
  );
  expect(installedSource(join(root, "node_modules/create-spark-tests"), "1.2.3")).toBe(source);
});
