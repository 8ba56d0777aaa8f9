import type { SparkLine } from "../options/schema.ts";
import type { Variant } from "./variant.ts";

/** Each line of the Databricks Connect client, with its Pythons and the nearest local Spark. */
const clients = {
  "15.4": { python: ">=3.10,<3.13", spark: "3.5" },
  "16.4": { python: "==3.12.*", spark: "3.5" },
  "17.3": { python: "==3.12.*", spark: "4.0" },
  "18.3": { python: "==3.12.*", spark: "4.1" },
  "19.3": { python: "==3.12.*", spark: "4.2" },
} satisfies Record<string, { python: string; spark: SparkLine }>;

export const databricksConnectLines = Object.keys(clients) as (keyof typeof clients)[];
export const defaultDatabricksConnect = "17.3";

export const databricks: Variant = {
  summary: "one suite on local Spark or Databricks Connect",
  implies: ["delta"],

  spark: ({ options }) => ({
    preferred: clients[options.databricksConnect].spark,
    reason: "Local runs default to the Spark that the Databricks client bundles.",
  }),

  groups: ({ options }) => ({
    local: { optional: false },
    databricks: { optional: true, python: clients[options.databricksConnect].python },
  }),

  requirements: ({ options }) => [
    {
      name: "databricks-connect",
      version: `==${options.databricksConnect}.*`,
      group: "databricks",
    },
  ],

  pyproject: ({ options }) =>
    options.installer === "uv"
      ? [{ path: ["tool", "uv", "conflicts"], item: [{ group: "local" }, { group: "databricks" }] }]
      : [],

  markers: ["databricks_only: needs a Databricks workspace, so it is skipped on other compute"],
};
