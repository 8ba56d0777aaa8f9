import { eject } from "@spark-tests/core/generate";
import { diffOf } from "@spark-tests/core/report";
import { openDiskFolder } from "@spark-tests/node/disk";
import { loadGenerator } from "@spark-tests/node/generator";
import { applyChanges } from "@spark-tests/node/write";
import { resolve } from "node:path";
import { printChanges } from "./output.ts";

export async function ejectCommand(dir: string, { dryRun }: { dryRun?: boolean }): Promise<void> {
  const root = resolve(dir);
  const changes = await eject(openDiskFolder(root), loadGenerator());
  if (dryRun) console.log(await diffOf(changes.filter(({ after }) => after)));
  else applyChanges(root, changes);
  printChanges(changes);
  console.log(
    dryRun
      ? "\nDry run: nothing was written."
      : "\nEvery file is yours now. The settings are in _spark_tests/config.py.",
  );
}
