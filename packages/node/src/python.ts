import { overlaps } from "@spark-tests/core/versions";
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

const PROBE = "import platform, sys; print(platform.python_version(), sys.executable)";

function candidates(): string[] {
  const versions = join(process.env.PYENV_ROOT ?? join(homedir(), ".pyenv"), "versions");
  const underPyenv = existsSync(versions)
    ? readdirSync(versions).filter((name) => /^3\.1\d\./.test(name))
    : [];
  return [
    "python3",
    "python",
    ...underPyenv
      .sort()
      .reverse()
      .map((name) => join(versions, name, "bin", "python")),
    ...["3.13", "3.12", "3.11", "3.10"].map((version) => `python${version}`),
  ];
}

/** The path of a Python that meets every constraint. The default one wins if it does. */
export function findPython(...constraints: string[]): string | undefined {
  for (const candidate of candidates()) {
    const probe = spawnSync(candidate, ["-c", PROBE], { encoding: "utf8" });
    const [, version, path] =
      (probe.status === 0 ? /^([\d.]+)\S* (.+)/.exec(probe.stdout) : null) ?? [];
    if (version && overlaps(`==${version}`, ...constraints)) return path;
  }
  return undefined;
}
