import { type Format, plainText } from "./format.ts";
import { appendParagraph, lineEnding, removeLines, removeParagraph, splice } from "./text.ts";

const BLOCK_START = "# >>> create-spark-tests >>>";
const BLOCK_END = "# <<< create-spark-tests <<<";
// Two blank lines above the block keep Python formatters content.
const BLOCK_GAP = 2;

function findBlock(text: string): { start: number; end: number } | undefined {
  const start = text.indexOf(BLOCK_START);
  const end = text.indexOf(BLOCK_END, start);
  return start < 0 || end < 0 ? undefined : { start, end };
}

/** A file without structure. Its items are its lines, and its one value is a marked block. */
export const lines: Format = {
  get(text) {
    const block = findBlock(text);
    return (
      block &&
      text
        .slice(block.start + BLOCK_START.length, block.end)
        .replaceAll("\r\n", "\n")
        .trim()
    );
  },

  items: (text) => text.split("\n").map((line) => line.trim()),

  declares: () => true,

  set(text, _path, value) {
    const block = findBlock(text);
    const content = [BLOCK_START, ...plainText(value).split("\n"), BLOCK_END];
    if (!block) return appendParagraph(text, content, BLOCK_GAP);
    return splice(text, block.start, block.end + BLOCK_END.length, content.join(lineEnding(text)));
  },

  append: (text, _path, item) => appendParagraph(text, [plainText(item)], 0),

  remove(text) {
    const block = findBlock(text);
    return block ? removeParagraph(text, block.start, block.end, BLOCK_GAP) : text;
  },

  removeItem(text, _path, item) {
    const line = [...text.matchAll(/^.+$/gm)].findLast(([content]) => content.trim() === item);
    return line ? removeLines(text, line.index) : text;
  },

  prune: (text) => text,
};
