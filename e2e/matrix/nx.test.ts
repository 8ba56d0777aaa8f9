import { expect, test } from "vitest";
import { createWorkspace } from "../harness/index.ts";

test.each(["22.7.12", "23.3.3"])(
  "Nx %s generates, infers the target and syncs",
  async (version) => {
    const workspace = await createWorkspace(version);
    await workspace.checkNx(["g", "spark-conftest", "apps/pipeline", "--variant=delta"]);
    expect(await workspace.checkNx(["show", "project", "pipeline", "--json"])).toContain(
      "uv run pytest",
    );

    const config = "apps/pipeline/spark-tests.json";
    workspace.write({ [config]: workspace.read(config).replace("UTC", "Asia/Tokyo") });
    expect((await workspace.nx(["sync:check"])).code).toBe(1);
    await workspace.checkNx(["sync"]);
    expect(workspace.read("apps/pipeline/_spark_tests/config.py")).toContain("Asia/Tokyo");

    workspace.write({ "apps/pipeline/conftest.py": "# _spark_tests, edited\n" });
    await workspace.checkNx(["g", "create-spark-tests:sync", "--force"]);
    expect(workspace.read("apps/pipeline/conftest.py.bak")).toContain("edited");
    expect((await workspace.nx(["sync:check"])).code).toBe(0);
  },
);
