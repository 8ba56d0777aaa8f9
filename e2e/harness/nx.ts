import { delimiter, dirname, join } from "node:path";
import { tempFolder } from "./folders.ts";
import { installedPackage } from "./package.ts";
import { check, type Env, run, type RunResult } from "./process.ts";
import { Project } from "./project.ts";
import { tool } from "./tools.ts";

/** A real Nx workspace, with this package brought in by `nx add`. */
export class Workspace extends Project {
  /** What every Nx command here runs with. */
  readonly env: Env = {
    NX_DAEMON: "false",
    NX_TUI: "false",
    NO_COLOR: "1",
    FORCE_COLOR: "0",
    npm_config_prefer_offline: "true",
    NX_CACHE_DIRECTORY: this.path(".nx/cache"),
    NX_WORKSPACE_DATA_DIRECTORY: this.path(".nx/data"),
  };

  readonly nxBin = this.path("node_modules/.bin/nx");

  nx(args: string[], env?: Env): Promise<RunResult> {
    return run(this.nxBin, args, { cwd: this.dir, env: { ...this.env, ...env } });
  }

  /** Runs an Nx command that must succeed, and returns its output. */
  checkNx(args: string[], env?: Env): Promise<string> {
    return check(this.nxBin, args, { cwd: this.dir, env: { ...this.env, ...env } });
  }
}

/** `source` is an npm package spec; without it, the tarball is installed. */
export async function createWorkspace(nxVersion = "24.1.1", source?: string): Promise<Workspace> {
  const workspace = new Workspace(join(tempFolder(), "workspace"));
  workspace.write({
    "package.json": JSON.stringify({
      name: "workspace",
      private: true,
      devDependencies: { nx: nxVersion },
    }),
    "nx.json":
      '{\n  // A comment of the team.\n  "analytics": false,\n  "neverConnectToCloud": true\n}\n',
    ".gitignore": "node_modules\n.nx\n",
  });
  workspace.env.PATH = [dirname(await tool("uv")), process.env.PATH].join(delimiter);
  await check("npm", ["install", "--no-audit"], { cwd: workspace.dir, env: workspace.env });
  const spec = source ?? `file:${(await installedPackage()).tarball}`;
  await workspace.checkNx(["add", `create-spark-tests@${spec}`]);
  return workspace;
}
