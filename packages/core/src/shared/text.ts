/** Small edits to text that leave every other character where it was. */

export function splice(text: string, start: number, end: number, inserted = ""): string {
  return text.slice(0, start) + inserted + text.slice(end);
}

export function lineEnding(text: string): string {
  return /\r?\n/.exec(text)?.[0] ?? "\n";
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

export function lineStart(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** Where the line that holds `offset` ends, before its line break. */
export function lineEnd(text: string, offset: number): number {
  const found = text.slice(offset).search(/\r?\n/);
  return found < 0 ? text.length : offset + found;
}

/** Adds lines below the one that holds `offset`. */
export function insertBelow(text: string, offset: number, lines: string[]): string {
  const end = lineEnd(text, offset);
  return splice(text, end, end, lines.map((line) => lineEnding(text) + line).join(""));
}

/** Removes the lines from the one that holds `start` to the one that holds `end`. */
export function removeLines(text: string, start: number, end = start): string {
  const before = text.slice(0, lineStart(text, start));
  const after = text.slice(lineEnd(text, end));
  return before === "" ? after.replace(/^\r?\n/, "") : before.replace(/\r?\n$/, "") + after;
}

/** Adds lines at the end, set off by blank lines. A file without a final line break stays so. */
export function appendParagraph(text: string, lines: string[], gap = 1): string {
  const eol = lineEnding(text);
  const paragraph = lines.join(eol);
  if (text === "") return paragraph + eol;
  return text.endsWith("\n")
    ? text + eol.repeat(gap) + paragraph + eol
    : text + eol.repeat(gap + 1) + paragraph;
}

/** The inverse of `appendParagraph`, wherever the paragraph now is. */
export function removeParagraph(text: string, start: number, end = start, gap = 1): string {
  let first = lineStart(text, start);
  for (let left = gap; left > 0 && first > 0; left--) {
    const above = lineStart(text, first - 1);
    if (text.slice(above, first).trim() === "") first = above;
  }
  const removed = removeLines(text, first, end);
  return first === 0 ? removed.replace(/^\r?\n/, "") : removed;
}
