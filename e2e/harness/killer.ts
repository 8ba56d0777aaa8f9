import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { tempFolder, writeFiles } from "./folders.ts";
import type { Env } from "./process.ts";

const PRELOAD = `
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const { renameSync, writeFileSync } = fs;
const isVictim = (path) => String(path).endsWith(process.env.KILL_AT);
const die = () => process.kill(process.pid, "SIGKILL");

fs.renameSync = (from, to) => (isVictim(to) ? die() : renameSync(from, to));
fs.writeFileSync = (path, ...rest) => {
  if (!isVictim(path)) return writeFileSync(path, ...rest);
  writeFileSync(path, "");
  die();
};
syncBuiltinESMExports();
`;

/** Has Node killed at the worst moment for `path`: before a rename to it, or as a write empties it. */
export function killedAt(path: string): Env {
  const folder = tempFolder();
  writeFiles(folder, { "preload.mjs": PRELOAD });
  const preload = pathToFileURL(join(folder, "preload.mjs")).href;
  return { NODE_OPTIONS: `--import=${preload}`, KILL_AT: path };
}
