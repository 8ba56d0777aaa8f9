import { RunError } from "@spark-tests/core/errors";
import { poetryLockArguments } from "@spark-tests/core/plan/commands";
import { defaultGroups } from "@spark-tests/core/plan/dependencies";
import type { Plan } from "@spark-tests/core/plan/plan";
import { shellCommand } from "@spark-tests/core/render/literals";
import { findPython } from "@spark-tests/node/python";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { printNotices, printSection } from "./output.ts";

type Command = [program: string, ...args: string[]];

const NO_TESTS_COLLECTED = 5;

/** What a program says to `--version`, if it is installed. */
function versionOf(program: string): string | undefined {
  const { status, stdout } = spawnSync(program, ["--version"], { encoding: "utf8" });
  return status === 0 ? stdout : undefined;
}

function withPip(
  root: string,
  { setup, dependencies }: Plan,
): { install: Command[]; pytest: Command } {
  const python = process.platform === "win32" ? ".venv\\Scripts\\python.exe" : ".venv/bin/python";
  const ranges = [dependencies.python, setup.project.python ?? ""];
  const create = (): Command => {
    const found = findPython(...ranges);
    if (found) return [found, "-m", "venv", ".venv"];
    throw new RunError(
      `Found no Python ${ranges.join(" ").trim()} on the PATH or under pyenv. Install one, or uv, which fetches it.`,
    );
  };
  return {
    install: [
      // A .venv that uv made has no pip.
      existsSync(join(root, python)) ? [python, "-m", "ensurepip"] : create(),
      [python, "-m", "pip", "install", "--upgrade", "pip"],
      [python, "-m", "pip", "install", ...setup.pipArguments(defaultGroups(dependencies.groups))],
    ],
    pytest: [python, "-m", "pytest"],
  };
}

function commandsFor(root: string, plan: Plan): { install: Command[]; pytest: Command } {
  const { options, project } = plan.setup;
  if (options.installer === "poetry") {
    const poetry = versionOf("poetry");
    if (poetry === undefined)
      throw new RunError(
        "The files are written, but poetry is not on the PATH. Install it, then follow the next steps.",
      );
    return {
      install: [
        ["poetry", ...poetryLockArguments(poetry.includes("version 1."))],
        ["poetry", "install"],
      ],
      pytest: ["poetry", "run", "pytest"],
    };
  }
  if (options.installer === "pip") return withPip(root, plan);
  if (versionOf("uv") === undefined) {
    printNotices(["uv is not on the PATH, so this run uses venv and pip."]);
    return withPip(root, plan);
  }
  // uv's own search trips over inactive pyenv shims. In a project with a .venv, that one decides.
  const chosen = [".venv", ".python-version"].some((name) => existsSync(join(root, name)));
  const python = chosen ? undefined : findPython(plan.dependencies.python, project.python ?? "");
  return {
    install: [["uv", "sync", ...(python ? ["--python", python] : [])]],
    pytest: ["uv", "run", "pytest"],
  };
}

/** Makes the Python environment and runs the tests, with each tool's own progress on show. */
export function installAndTest(root: string, plan: Plan): void {
  const { install, pytest } = commandsFor(root, plan);
  const steps: Command[] = [...install, [...pytest, "--spark-prepare"], pytest];
  for (const [index, step] of steps.entries()) {
    printSection(`[${String(index + 1)}/${String(steps.length)}] ${shellCommand(step)}`);
    const [program, ...args] = step;
    const { status, signal, error } = spawnSync(program, args, { cwd: root, stdio: "inherit" });
    if (
      status === 0 ||
      (step === pytest && status === NO_TESTS_COLLECTED && !plan.setup.options.examples)
    )
      continue;
    const reason = error?.message ?? signal ?? `exit status ${String(status)}`;
    throw new RunError(
      `${shellCommand(step)} failed (${reason}). The files are written; fix the cause and run it again in ${root}.`,
    );
  }
}
