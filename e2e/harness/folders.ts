import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir, userInfo } from "node:os";
import { dirname, join } from "node:path";
import { lock } from "proper-lockfile";

export { packageRoot as REPO } from "@spark-tests/node/package";

/** Kept between runs and shared by every checkout. Deleting it only costs time. */
export const CACHE = process.env.E2E_CACHE ?? join(homedir(), ".cache", "create-spark-tests-e2e");
export const SPARK_TESTS_CACHE = join(CACHE, "spark-tests");

/** Seeknal rejects temporary folders, so under a temporary HOME it gets the account's own cache. */
export const SECURE_CACHE = /^\/(tmp|var\/tmp|dev\/shm)\//.test(CACHE)
  ? { XDG_CACHE_HOME: join(userInfo().homedir, ".cache") }
  : {};

/** The temporary folder of this whole run. The process that makes it removes it, unless E2E_KEEP is set. */
export function runFolder(): string {
  if (process.env.E2E_RUN_FOLDER) return process.env.E2E_RUN_FOLDER;
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "spark-tests-e2e-")));
  if (!process.env.E2E_KEEP)
    process.once("exit", () => {
      rmSync(folder, { recursive: true, force: true });
    });
  return (process.env.E2E_RUN_FOLDER = folder);
}

export function tempFolder(): string {
  return mkdtempSync(join(runFolder(), "t"));
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

export function cacheFolder(kind: string, key: unknown): string {
  return join(
    CACHE,
    kind,
    createHash("sha256").update(JSON.stringify(key)).digest("hex").slice(0, 16),
  );
}

/** Fills a folder unless that was done before. Processes that want the same one wait for the first. */
export async function buildOnce(folder: string, build: () => Promise<unknown>): Promise<string> {
  const marker = join(folder, ".complete");
  if (existsSync(marker)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const release = await lock(folder, {
    realpath: false,
    stale: 120_000,
    retries: { retries: 3600, factor: 1, minTimeout: 500 },
  });
  try {
    if (!existsSync(marker)) {
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder);
      await build();
      writeFileSync(marker, "");
    }
  } finally {
    await release();
  }
  return folder;
}
