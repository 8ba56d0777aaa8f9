import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { dirname, delimiter, join } from "node:path";
import { expect, test } from "vitest";
import {
  cacheFolder,
  check,
  cli,
  createWorkspace,
  Project,
  REPO,
  SPARK_TESTS_CACHE,
  tempFolder,
  tool,
} from "../harness/index.ts";

/** A git repository whose one commit holds the checkout's files as they are now. */
async function committedCopy(): Promise<{ repository: string; commit: string }> {
  const repository = tempFolder();
  const tracked = execFileSync(
    "git",
    ["ls-files", "-z", "--cached", "--others", "--exclude-standard"],
    { cwd: REPO, encoding: "utf8" },
  );
  for (const path of tracked.split("\0").filter((name) => name && existsSync(join(REPO, name))))
    cpSync(join(REPO, path), join(repository, path));
  const git = (...args: string[]) =>
    check("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], {
      cwd: repository,
    });
  await git("init");
  await git("add", ".");
  await git("commit", "--message", "Copy the checkout");
  const commit = (await git("rev-parse", "HEAD")).trim();

  // The clone is on this machine alone, so the project names the clone's remote.
  await git("remote", "add", "origin", "https://example.com/team/tool.git");
  await git("update-ref", "refs/remotes/origin/main", commit);
  return { repository, commit };
}

test("a git URL installs the package, and the project's commands name that commit", async () => {
  const { repository, commit } = await committedCopy();
  const project = new Project(tempFolder());
  const flags = [".", "--ci", "github", "--spark", "3.5"];
  await check("npx", ["--yes", "--prefer-offline", `git+file://${repository}`, ...flags], {
    cwd: project.dir,
  });
  for (const path of ["TESTING.md", ".github/workflows/spark-tests.yml"])
    expect(project.read(path)).toContain(
      `npx --yes git+https://example.com/team/tool.git#${commit} sync`,
    );
  expect(Object.values(project.contents()).join()).not.toContain(repository);
  // The tarball's copy agrees, so its wheel has the same bytes.
  expect((await project.cli(["sync", "--check"])).code).toBe(0);
  const { code, output } = await (await project.install()).pytest();
  expect(code, output).toBe(0);
});

test("installed from a git URL, nx g and npm create each give a project that passes", async () => {
  const { repository, commit } = await committedCopy();
  const workspace = await createWorkspace(undefined, `git+file://${repository}`);
  await workspace.checkNx(["g", "spark-conftest", "by-nx", "--spark=4.2"]);
  await check("npm", ["create", "spark-tests", "by-npm", "--", "--spark", "3.5", "--yes"], {
    cwd: workspace.dir,
    env: { npm_config_offline: "true" },
  });
  for (const name of ["by-nx", "by-npm"]) {
    const project = new Project(workspace.path(name));
    expect(project.read("_spark_tests/manifest.json")).toContain(`team/tool.git#${commit}`);
    const { counts, output } = await (await project.install()).pytest();
    expect(Object.keys(counts), output).toEqual(["passed"]);
  }
});

test("--run installs a Delta project with uv, and its tests pass", async () => {
  const project = new Project(join(tempFolder(), "my-pipeline"));
  const env = {
    SPARK_TESTS_CACHE,
    // The class archive belongs to one environment. A new path each run would push others out of the cache.
    UV_PROJECT_ENVIRONMENT: cacheFolder("environments", "--run"),
    PATH: [dirname(await tool("uv")), process.env.PATH].join(delimiter),
  };
  const { code, output } = await cli([project.dir, "--variant", "delta", "--run"], { env });
  expect(code, output).toBe(0);
  expect(output).toContain("[2/3] uv run pytest --spark-prepare");
  expect(output).toMatch(/collected ([1-9]\d*) items.*= \1 passed in/s);
  expect((await project.cli(["sync", "--check"])).code).toBe(0);
});
