import { spawn } from "node:child_process";

export type Env = Record<string, string | undefined>;

export interface RunOptions {
  cwd?: string;
  /** Added to this process's environment; undefined removes a variable. */
  env?: Env;
  timeoutMs?: number;
}

export interface RunResult {
  /** Null when a signal ended the process. */
  code: number | null;
  /** Standard output and standard error, as they arrived. */
  output: string;
}

export interface Running {
  pid: number;
  done: Promise<RunResult>;
  output: () => string;
  type: (keys: string) => void;
  /** Resolves once the output since the previous wait holds `text`. */
  waitFor: (text: string) => Promise<void>;
  /** Signals the whole process group, as Ctrl-C in a terminal does. */
  signal: (signal: NodeJS.Signals) => void;
}

/** What our own test runners set, and what would point a run at another Spark or a real service. */
const NOT_INHERITED =
  /^(CI$|FORCE_COLOR|NODE_ENV|VITEST|NX_|npm_(?!config_(cache|registry|userconfig))|VIRTUAL_ENV|PYTEST_|PYTHONPATH|PYSPARK_|SPARK_(?!TESTS_MAVEN_REPO)|TEST_COMPUTE|DATABRICKS_|TECTON_)/;

export function start(
  program: string,
  args: string[],
  { cwd, env, timeoutMs = 900_000 }: RunOptions = {},
): Running {
  const inherited = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name)),
  );
  const child = spawn(program, args, {
    cwd,
    env: { ...inherited, UV_PYTHON_DOWNLOADS: "never", ...env },
    detached: true,
  });
  let [output, seen, ended] = ["", 0, false];
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text: string) => (output += text));
  const signal = (name: NodeJS.Signals): void => {
    if (child.pid !== undefined && child.exitCode === null && child.signalCode === null)
      process.kill(-child.pid, name);
  };
  const kill = (): void => {
    signal("SIGKILL");
  };
  const timer = setTimeout(kill, timeoutMs);
  process.once("exit", kill);
  const done = new Promise<RunResult>((resolve, reject) => {
    child.on("error", reject);
    // A daemon that the process left behind may hold its pipes open.
    child.on("exit", (code) =>
      setTimeout(() => {
        resolve({ code, output });
      }, 5000).unref(),
    );
    child.on("close", (code) => {
      resolve({ code, output });
    });
  }).finally(() => {
    ended = true;
    clearTimeout(timer);
    process.off("exit", kill);
  });
  return {
    pid: child.pid ?? 0,
    done,
    output: () => output,
    type: (keys) => void child.stdin.write(keys),
    signal,
    async waitFor(text) {
      while (!output.includes(text, seen)) {
        if (ended) throw new Error(`${program} ended without printing "${text}":\n${output}`);
        await new Promise((resolve) => setTimeout(resolve, 25));
      }
      seen = output.indexOf(text, seen) + text.length;
    },
  };
}

export function run(program: string, args: string[], options?: RunOptions): Promise<RunResult> {
  return start(program, args, options).done;
}

/** Runs a command that must succeed, and returns its output. */
export async function check(
  program: string,
  args: string[],
  options?: RunOptions,
): Promise<string> {
  const { code, output } = await run(program, args, options);
  if (code !== 0)
    throw new Error(`${[program, ...args].join(" ")} exited with ${String(code)}:\n${output}`);
  return output;
}
