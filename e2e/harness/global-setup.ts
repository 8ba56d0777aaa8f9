import { installedPackage } from "./package.ts";

export async function setup(): Promise<void> {
  await installedPackage();
}
