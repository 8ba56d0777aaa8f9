import { type Json, objectAt } from "../json.ts";
import type { PytestConfigFile } from "../options/schema.ts";
import type { Path } from "../shared/format.ts";

/** The table or section of `file` that holds pytest's settings. */
export function pytestSection(file: PytestConfigFile, pyproject: Json): Path {
  if (file === "setup.cfg") return ["tool:pytest"];
  if (file !== "pyproject.toml") return ["pytest"];
  // pytest 9 also reads [tool.pytest] itself, and refuses a file that uses both tables.
  const native = Object.keys(objectAt(pyproject, ["tool", "pytest"])).some(
    (key) => key !== "ini_options",
  );
  return native ? ["tool", "pytest"] : ["tool", "pytest", "ini_options"];
}

/** Whether the settings are in a place that pytest 8 does not read. */
export function needsPytest9(file: PytestConfigFile, pyproject: Json): boolean {
  return file.endsWith(".toml") && pytestSection(file, pyproject).at(-1) === "pytest";
}
