/** Gives each folder with a spark-tests.json a project with a cached `test` target. */
import type { CreateNodesResult, TargetConfiguration } from "@nx/devkit";
import { ExpectedError } from "@spark-tests/core/errors";
import { CONFIG_FILE } from "@spark-tests/core/files";
import { withDefaults } from "@spark-tests/core/options/resolve";
import { planProject, type Generator } from "@spark-tests/core/plan/plan";
import { openDiskFolder } from "@spark-tests/node/disk";
import { loadGenerator } from "@spark-tests/node/generator";
import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { PLUGIN, SYNC_GENERATOR } from "./names.ts";

export interface PluginOptions {
  targetName?: string;
}

/** The variables that choose where the tests run, and so what a cached result stands for. */
const ENVIRONMENT = [
  "TEST_COMPUTE",
  "SPARK_REMOTE",
  "SPARK_TESTS_JARS",
  "PYTEST_ADDOPTS",
  "JAVA_HOME",
  "DATABRICKS_HOST",
  "DATABRICKS_CONFIG_PROFILE",
  "DATABRICKS_CLUSTER_ID",
  "DATABRICKS_SERVERLESS_COMPUTE_ID",
];

function pytestCommand(folder: string, generator: Generator): string {
  try {
    const { configured, project } = openDiskFolder(folder);
    return planProject(withDefaults(configured, project), project, generator).setup.commands.pytest;
  } catch (error) {
    if (!(error instanceof ExpectedError)) throw error;
    // One bad config must not break the workspace's graph. The check that runs first reports it.
    return "pytest";
  }
}

function testTarget(root: string, pytest: string): TargetConfiguration {
  return {
    executor: "nx:run-commands",
    options: {
      cwd: root,
      // Nx skips sync generators when CI is set, so the target checks for itself.
      commands: [{ command: `${PLUGIN} sync --check`, forwardAllArgs: false }, { command: pytest }],
      parallel: false,
    },
    cache: true,
    inputs: [
      "{projectRoot}/**/*",
      "^default",
      // A uv workspace keeps its lock file and Python version at the root.
      ...["uv.lock", "pyproject.toml", ".python-version"].map((file) => `{workspaceRoot}/${file}`),
      { externalDependencies: [PLUGIN] },
      ...ENVIRONMENT.map((env) => ({ env })),
    ],
    outputs: [],
    syncGenerators: [SYNC_GENERATOR],
    metadata: { technologies: ["pytest", "pyspark"], description: "Run the PySpark tests" },
  };
}

function nodesFor(
  configFiles: readonly string[],
  options: PluginOptions | undefined,
  { workspaceRoot }: { workspaceRoot: string },
): [string, CreateNodesResult][] {
  const generator = loadGenerator();
  return configFiles.map((file) => {
    const root = posix.dirname(file);
    const folder = join(workspaceRoot, root);
    // Nx needs a name for a Python-only folder, and only the whole path is sure to be unique.
    const base = posix.basename(folder.replaceAll("\\", "/"));
    const shared =
      configFiles.filter((other) => posix.basename(posix.dirname(other)) === base).length > 1;
    const named = ["project.json", "package.json"].some((name) => existsSync(join(folder, name)));
    const targets = {
      [options?.targetName ?? "test"]: testTarget(root, pytestCommand(folder, generator)),
    };
    return [
      file,
      {
        projects: {
          [root]: { ...(!named && { name: shared ? root.replaceAll("/", "-") : base }), targets },
        },
      },
    ];
  });
}

export const name = PLUGIN;
export const createNodes = [`**/${CONFIG_FILE}`, nodesFor];
/** The name that Nx 22 and 23 look for. */
export const createNodesV2 = createNodes;
