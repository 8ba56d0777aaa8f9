import type { NxJsonConfiguration, Tree } from "@nx/devkit";
import { lineEnding } from "@spark-tests/core/shared/text";
import { PLUGIN, SYNC_GENERATOR } from "@spark-tests/nx-plugin/names";
import { applyEdits, modify, parse } from "jsonc-parser";

/** Registers the plugin and its sync generator in nx.json, and keeps that file's comments. */
export default function initGenerator(tree: Tree): void {
  const original = tree.read("nx.json", "utf-8") ?? "{}\n";
  const { plugins = [], sync } = parse(original) as NxJsonConfiguration;
  const formattingOptions = { insertSpaces: true, tabSize: 2, eol: lineEnding(original) };
  const append = (text: string, path: string[], item: string): string =>
    applyEdits(text, modify(text, [...path, -1], item, { formattingOptions }));

  let text = original;
  if (!plugins.some((entry) => (typeof entry === "string" ? entry : entry.plugin) === PLUGIN))
    text = append(text, ["plugins"], PLUGIN);
  if (!sync?.globalGenerators?.includes(SYNC_GENERATOR))
    text = append(text, ["sync", "globalGenerators"], SYNC_GENERATOR);
  if (text !== original) tree.write("nx.json", text);
}
