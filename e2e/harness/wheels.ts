import { buildOnce, cacheFolder } from "./folders.ts";
import { check } from "./process.ts";
import { pythonFor } from "./tools.ts";

/**
 * PySpark is published only as 400 MB of source. Behind a mirror that sends no cache headers, uv
 * downloads, unpacks and builds it again for each project, which soon fills a disk. So each
 * version is built once, and uv and pip are pointed at the wheels.
 */
export async function usePrebuiltPySpark(versions: string[]): Promise<void> {
  const folders = await Promise.all(
    versions.map((version) => {
      const folder = cacheFolder("wheels", version);
      const pip = ["-m", "pip", "wheel", "--no-deps", "--no-cache-dir", `pyspark==${version}`];
      return buildOnce(folder, () => check(pythonFor(">=3.11"), pip, { cwd: folder }));
    }),
  );
  const joined = (name: string, separator: string): string =>
    [...folders, process.env[name]].filter(Boolean).join(separator);
  process.env.UV_FIND_LINKS = joined("UV_FIND_LINKS", ",");
  process.env.PIP_FIND_LINKS = joined("PIP_FIND_LINKS", " ");
}
