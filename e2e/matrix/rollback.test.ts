import { test } from "vitest";
import { preparedProject } from "../prepared.ts";
import { expectCleanSuite, expectEachKindToFail, expectOwnership } from "../rollback-checks.ts";

test.each([
  ["3.5", "memory"],
  ["3.5", "hive"],
  ["4.2", "memory"],
  ["4.2", "hive"],
])(
  "Spark %s, %s catalog: five times over, in random order, on two workers",
  async (spark, catalog) => {
    const project = await preparedProject(spark, ["--catalog", catalog]);
    await expectCleanSuite(project, spark, ["-n", "2"], { count: 5 });
  },
);

test("Spark 3.5: each kind's test fails without rollback", async () => {
  await expectEachKindToFail(await preparedProject("3.5"));
});

test("Spark 4.2, hive catalog: state ends with its owner", async () => {
  await expectOwnership(await preparedProject("4.2", ["--catalog", "hive"]));
});
