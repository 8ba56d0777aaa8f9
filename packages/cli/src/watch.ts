import { ExpectedError } from "@spark-tests/core/errors";
import { statSync } from "node:fs";
import { basename } from "node:path";
import { setTimeout } from "node:timers/promises";

const POLL_MS = 200;

function stamp(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return JSON.stringify([stats?.ino, stats?.size, stats?.mtimeMs, stats?.ctimeMs]);
}

/**
 * Runs `action` now and after each save, until the process is stopped. Polling by path also
 * follows editors that replace the file, and works on network and container mounts.
 */
export async function watchFile(path: string, action: () => Promise<void>): Promise<never> {
  let handled: string | undefined;
  let previous = stamp(path);
  for (;;) {
    const current = stamp(path);
    // Two equal looks in a row mean that the editor has finished.
    if (current === previous && current !== handled) {
      handled = current;
      await action().catch((error: unknown) => {
        if (!(error instanceof ExpectedError)) throw error;
        console.error(error.message);
      });
      console.log(`Watching ${basename(path)}. Press Ctrl-C to stop.`);
    }
    previous = current;
    await setTimeout(POLL_MS);
  }
}
