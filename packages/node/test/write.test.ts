import type { Change } from "@spark-tests/core/changes";
import { JOURNAL_FILE } from "@spark-tests/core/files";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { applyChanges } from "../src/write.ts";

vi.mock("node:fs", { spy: true });

let base: string, root: string, outside: string;

beforeEach(() => {
  base = fs.mkdtempSync(join(tmpdir(), "write-"));
  [root, outside] = [join(base, "project"), join(base, "outside")];
  for (const folder of [root, outside]) {
    fs.mkdirSync(folder);
    fs.writeFileSync(join(folder, "old"), "old");
  }
});

afterEach(() => {
  vi.resetAllMocks();
  fs.rmSync(base, { recursive: true });
});

const write = (path: string): Change => ({ path, before: undefined, after: Buffer.from("new") });
const remove = (path: string): Change => ({ path, before: undefined, after: undefined });
const read = (...path: string[]): string => fs.readFileSync(join(...path), "utf8");
const apply =
  (...changes: Change[]) =>
  () => {
    applyChanges(root, changes, Buffer.from("[]"));
  };
const fail = (code: string) => () => {
  throw Object.assign(new Error(code), { code });
};

test.each<[string, string, Change]>([
  ["a linked file", "../outside/old", write("link")],
  ["a linked folder", "../outside", write("link/deep/new")],
  ["a deletion through a link", "../outside", remove("link/old")],
  ["a link to nothing", "../outside/new", write("link")],
  ["a parent path", "old", write("../outside/old")],
])("%s cannot reach outside the project, and stops every change", (_, target, change) => {
  fs.symlinkSync(target, join(root, "link"));
  expect(apply(write("old"), change)).toThrow("nothing was changed");
  expect([read(root, "old"), read(outside, "old"), fs.readdirSync(outside)]).toEqual([
    "old",
    "old",
    ["old"],
  ]);
});

test("a link inside the project is written through, and a file keeps its mode", () => {
  fs.symlinkSync("old", join(root, "link"));
  fs.chmodSync(join(root, "old"), 0o640);
  apply(write("link"))();
  expect([
    read(root, "old"),
    fs.readlinkSync(join(root, "link")),
    fs.statSync(join(root, "old")).mode & 0o777,
  ]).toEqual(["new", "old", 0o640]);
});

test("a file where a folder must go is reported before anything is written", () => {
  expect(apply(write("first"), write("old/inner"))).toThrow("is a file, and we need a folder");
  expect(fs.readdirSync(root)).toEqual(["old"]);
});

test("a full disk leaves the old state", () => {
  vi.mocked(fs.writeFileSync)
    .mockImplementationOnce(() => undefined)
    .mockImplementationOnce(fail("ENOSPC"));
  expect(apply(write("old"), remove("old"))).toThrow("Nothing was changed");
  expect([read(root, "old"), fs.readdirSync(root)]).toEqual(["old", ["old"]]);
});

test("a failure among the renames leaves the journal for the next sync", async () => {
  const real = await vi.importActual<typeof fs>("node:fs");
  vi.mocked(fs.renameSync)
    .mockImplementationOnce(real.renameSync)
    .mockImplementationOnce(fail("EACCES"));
  expect(apply(write("old"))).toThrow("Some files are not written yet");
  expect([read(root, "old"), read(root, JOURNAL_FILE)]).toEqual(["old", "[]"]);
});

test("deleting a package's last file removes the folder and its bytecode", () => {
  apply(write("a/b/module.py"), write("a/b/__pycache__/module.pyc"))();
  apply(remove("a/b/module.py"))();
  expect(fs.readdirSync(root)).toEqual(["old"]);
});
