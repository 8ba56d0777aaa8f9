import type { Variant } from "./variant.ts";

export const tecton: Variant = {
  summary: "Tecton feature repos, under pytest and `tecton test`",
  spark: () => ({ allowed: ["3.5"], reason: "Tecton 1.2 needs PySpark 3.5." }),
  python: () => "<3.13",
  refuse: ({ options }) =>
    options.isolation === "restart"
      ? 'Tecton loads its jar once per process, so Spark cannot restart. Use isolation "rollback".'
      : undefined,
  requirements: () => [
    { name: "tecton", extras: ["pyspark"], version: "~=1.2.13", group: "local" },
  ],
  lines: () => ({ ".tectonignore": ["conftest.py", "_spark_tests/", "venv/"] }),
};
