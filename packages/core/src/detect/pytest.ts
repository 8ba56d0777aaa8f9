import { CONFIG_FILE, type Files, readText } from "../files.ts";
import type { Json } from "../json.ts";
import { type PytestConfigFile, pytestConfigFiles } from "../options/schema.ts";
import { plainText } from "../shared/format.ts";
import { withFormat } from "../shared/merge.ts";
import { pytestSection } from "./pytest-section.ts";

/** The file that pytest reads: one that is its own even when empty, or another with its section. */
export function findPytestConfig(files: Files, pyproject: Json): PytestConfigFile | undefined {
  return pytestConfigFiles.find((file) => {
    const text = readText(files, file);
    if (text === undefined) return false;
    const section = withFormat(file, (format) => format.get(text, pytestSection(file, pyproject)));
    return section !== undefined || file.includes("pytest");
  });
}

/** A file in a folder above the project that pytest reads as long as the project has none. */
export function findOuterPytestConfig(files: Files): string | undefined {
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    const up = "../".repeat(depth);
    if (files.list(up).includes(".git")) break;
    const found = pytestConfigFiles
      .map((file) => `../${up}${file}`)
      .find((path) => /^\[(tool[.:])?pytest[.\]]/m.test(readText(files, path) ?? ""));
    if (found) return found;
  }
  return undefined;
}

export function pytestSetting(
  files: Files,
  file: PytestConfigFile | undefined,
  pyproject: Json,
  key: string,
): string[] {
  if (!file) return [];
  const path = [...pytestSection(file, pyproject), key];
  return withFormat(file, (format) => format.items(readText(files, file) ?? "", path) ?? []).map(
    plainText,
  );
}

/** pytest-spark's `spark_options`, which are lines of `key: value`. */
export function parseSparkOptions(lines: string[]): Record<string, string> {
  const matches = lines.map((line) => /^\s*([^\s:=]+)\s*:\s*(.*?)\s*$/.exec(line));
  return Object.fromEntries(
    matches.flatMap((match) => (match ? [[match[1] ?? "", match[2] ?? ""]] : [])),
  );
}

const NOT_SOURCE = /^([._].*|.*\.egg-info|venv|env|node_modules|build|dist|site-packages|target)$/;
const MAX_DEPTH = 6;

/** The test modules and conftest.py files under a folder. */
export function findTestFiles(files: Files, folder = "", depth = 0): string[] {
  const names = files.list(folder).sort();
  const foreign = names.includes("pyvenv.cfg") || (depth > 0 && names.includes(CONFIG_FILE));
  if (depth > MAX_DEPTH || foreign) return [];
  return names.flatMap((name) => {
    const path = folder === "" ? name : `${folder}/${name}`;
    if (/^(conftest|test_.*|.*_test)\.py$/.test(name)) return [path];
    return NOT_SOURCE.test(name) || /\.\w+$/.test(name)
      ? []
      : findTestFiles(files, path, depth + 1);
  });
}
