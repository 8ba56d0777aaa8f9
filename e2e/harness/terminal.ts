import { type Running, type RunOptions, start } from "./process.ts";
import { pythonFor } from "./tools.ts";

export const KEYS = { enter: "\r", down: "\x1b[B", space: " ", interrupt: "\x03" };

const RUN_IN_PTY =
  "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";

/** Starts a program in a real pseudo-terminal, wide enough that no prompt wraps. */
export function startInTerminal(
  program: string,
  args: string[],
  options: RunOptions = {},
): Running {
  const sized = ["sh", "-c", 'stty cols 250 rows 50 && exec "$@"', "sh", program, ...args];
  return start(pythonFor(">=3.10"), ["-c", RUN_IN_PTY, ...sized], {
    ...options,
    env: { NO_COLOR: "1", TERM: "xterm", ...options.env },
  });
}

/** Waits for each question in turn, and types its answer. */
export async function answer(
  terminal: Running,
  dialogue: [question: string, keys: string][],
): Promise<void> {
  for (const [question, keys] of dialogue) {
    await terminal.waitFor(question);
    terminal.type(keys);
  }
}
