import type { TestProject } from "vitest/node";
import { installedPackage } from "./package.ts";
import { usePrebuiltPySpark } from "./wheels.ts";

// Seeknal needs 3.5.5, Delta 4.2.0, and the default Databricks client goes with 4.0.
const IN_EVERY_RUN = ["3.5.*", "3.5.5", "4.0.*", "4.2.*", "4.2.0"];

export async function setup({ name }: TestProject): Promise<void> {
  await usePrebuiltPySpark([...IN_EVERY_RUN, ...(name === "matrix" ? ["4.1.*", "4.3.*"] : [])]);
  await installedPackage();
}
