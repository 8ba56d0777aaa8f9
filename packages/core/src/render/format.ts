import type { Options } from "prettier";

async function prettify(text: string, options: Options): Promise<string> {
  const { format } = await import("prettier/standalone");
  return format(text, options);
}

/** Formats a file that we own. Each formatter is loaded only when a file needs it. */
export async function formatFile(path: string, text: string): Promise<string> {
  switch (/\.(\w+)$/.exec(path)?.[1]) {
    case "py": {
      const { format } = await import("@wasm-fmt/ruff_fmt");
      return format(text, path, { indent_style: "space", indent_width: 4, line_width: 88 });
    }
    case "md":
      return prettify(text, {
        parser: "markdown",
        plugins: [await import("prettier/plugins/markdown")],
      });
    case "yml":
    case "yaml":
      return prettify(text, { parser: "yaml", plugins: [await import("prettier/plugins/yaml")] });
    case "json": {
      const plugins = [
        await import("prettier/plugins/babel"),
        (await import("prettier/plugins/estree")).default,
      ];
      return prettify(text, { parser: "json", plugins });
    }
    default:
      return text;
  }
}
