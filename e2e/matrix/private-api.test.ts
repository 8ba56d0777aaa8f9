import { test } from "vitest";
import { createProject } from "../harness/index.ts";
import { expectCleanSuite } from "../rollback-checks.ts";
import { BUGS, expectOnlyBugsToFail, INPUTS, SOUND } from "../scramble-checks.ts";
import { expectShortcutsToHold } from "../shortcut-checks.ts";

// Other files cover 3.5 and 4.2.
test.each([
  ["4.0", "delta"],
  ["4.1", "delta"],
  ["4.3", "local"],
])("rollback, shortcuts and scramble hold on Spark %s (%s)", async (spark, variant) => {
  const project = await createProject(["--spark", spark, "--variant", variant]);
  await project.install({ extra: ["pytest-random-order", "pytest-repeat"] });
  await expectCleanSuite(project, spark, [], { delta: variant === "delta" });

  await expectShortcutsToHold(project);

  project.copySuite("scramble");
  expectOnlyBugsToFail(await project.pytest(["--spark-scramble=2", BUGS, SOUND, INPUTS]), 20);
});
