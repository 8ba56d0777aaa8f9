import { UsageError } from "../errors.ts";
import { type JsonObject, unique, valueAt } from "../json.ts";
import type { Entry, Located } from "../shared/format.ts";
import { variants } from "../variants/index.ts";
import type { Group, Requirement, Setup } from "../variants/variant.ts";
import { formatRange, intersect, overlaps, parseRange, within } from "../versions.ts";

const DEV = "dev";

export interface Dependencies {
  /** The Pythons that the default environment works on. */
  python: string;
  groups: Record<string, Group>;
  /** What to add, by shared file. */
  entries: Located[];
  notices: string[];
}

/** Joins the constraints of several variants on one thing, or names two that exclude each other. */
function agree(subject: string, wishes: { variant: string; version?: string }[]): string {
  for (const one of wishes) {
    const other = wishes.find(({ version }) => !overlaps(one.version ?? "", version ?? ""));
    if (!other) continue;
    throw new UsageError(
      `The ${one.variant} and ${other.variant} variants cannot be combined: the first needs ${subject}${one.version ?? ""} ` +
        `and the second ${subject}${other.version ?? ""}. Drop one, or give each its own project.`,
    );
  }
  return formatRange(intersect(...wishes.map(({ version }) => parseRange(version ?? ""))));
}

function gather(setup: Setup, groups: Dependencies["groups"]): Required<Requirement>[] {
  const wishes = setup.options.variants.flatMap((variant) =>
    (variants[variant].requirements?.(setup) ?? []).map(({ group = DEV, ...requirement }) => ({
      ...requirement,
      variant,
      group: group in groups ? group : DEV,
    })),
  );
  return unique(wishes.map(({ name, group }) => ({ name, group }))).map(({ name, group }) => {
    // Every environment holds `dev`, so its constraints bind the other groups too.
    const binding = wishes.filter(
      (wish) => wish.name === name && [group, DEV].includes(wish.group),
    );
    return {
      name,
      group,
      version: agree(name, binding),
      extras: unique(binding.flatMap(({ extras }) => extras ?? [])),
    };
  });
}

/** The requirements file that holds the `dev` group, in a pip project that has one. */
export function devRequirementsFile({ options, project }: Setup): string | undefined {
  return options.installer === "pip" ? project.requirementsFiles.dev : undefined;
}

/**
 * The Pythons to limit a requirement to. uv and Poetry lock for every Python that the project
 * allows, and fail if one of ours is not to be had on an old one. uv ignores upper limits.
 */
function pythonLimit(
  { options, project }: Setup,
  python: string,
  group: Group | undefined,
): string {
  if (options.installer === "pip") return "";
  if (options.installer === "poetry" && group?.python) return formatRange(parseRange(group.python));
  const needed =
    options.installer === "uv" ? formatRange({ lower: parseRange(python).lower }) : python;
  return project.python === undefined || within(project.python, needed) ? "" : needed;
}

function requirementEntry(
  setup: Setup,
  requirement: Required<Requirement>,
  python: string,
): Located {
  const { name, version, extras, group } = requirement;
  const standardGroup =
    valueAt(setup.project.pyproject, ["dependency-groups", group]) !== undefined;
  if (setup.options.installer === "poetry" && !standardGroup) {
    const details: JsonObject = { ...(extras.length > 0 && { extras }), ...(python && { python }) };
    const value =
      Object.keys(details).length > 0 ? { version: version || "*", ...details } : version || "*";
    return [
      "pyproject.toml",
      { path: ["tool", "poetry", "group", group, "dependencies", name], value },
    ];
  }
  const marker = python
    .replace(/([<>=]+)([\d.]+)/g, "python_version $1 '$2'")
    .replace(",", " and ");
  const item = `${name}${extras.length > 0 ? `[${extras.join(",")}]` : ""}${version}${marker && `; ${marker}`}`;
  const file = group === DEV ? devRequirementsFile(setup) : undefined;
  return file
    ? [file, { path: [], item }]
    : ["pyproject.toml", { path: ["dependency-groups", group], item }];
}

/** Whether to add a requirement, given what the user has declared and locked. Theirs always wins. */
function besideUsers(
  ours: Required<Requirement>,
  project: Setup["project"],
): { add: boolean; notice?: string } {
  const { name, version, group } = ours;
  const theirs = project.requirements.filter((requirement) => requirement.name === name);
  const clash = theirs.find((pin) => !overlaps(pin.version, version));
  const standIn = clash ?? theirs.find((pin) => pin.group === group);
  const locked = project.locked.get(name) ?? "";
  if (!standIn) {
    const moves = !overlaps(locked, version);
    return {
      add: true,
      notice: moves
        ? `The tests need ${name} ${version}, so the next install moves it from the locked ${locked}.`
        : undefined,
    };
  }
  // The limit on pytest is only caution; the others keep out releases that are known to break.
  const tooWide =
    name !== "pytest" &&
    !within(locked || standIn.version, formatRange({ upper: parseRange(version).upper }));
  if (!clash && !tooWide) return { add: false };
  const found = `${standIn.file} has ${name} ${standIn.version || "without a limit"}, and this setup is made for ${version}.`;
  return { add: false, notice: `${found} Yours stays; change it if the tests do not start.` };
}

export function defaultGroups(groups: Dependencies["groups"]): string[] {
  return Object.keys(groups).filter((name) => !groups[name]?.optional);
}

function groupEntries({ options, project }: Setup, groups: Dependencies["groups"]): Entry[] {
  const all = Object.entries(groups);
  if (options.installer === "poetry") {
    return all.flatMap(([name, { optional }]) =>
      optional ? [{ path: ["tool", "poetry", "group", name, "optional"], value: true }] : [],
    );
  }
  if (options.installer !== "uv") return [];
  const path = ["tool", "uv", "default-groups"];
  const listed = defaultGroups(groups).length > 1 || valueAt(project.pyproject, path) !== undefined;
  return [
    ...(listed ? defaultGroups(groups).map((item) => ({ path, item })) : []),
    ...all.flatMap(([name, { python }]) =>
      python
        ? [
            {
              path: ["tool", "uv", "dependency-groups", name],
              value: { "requires-python": python },
            },
          ]
        : [],
    ),
  ];
}

export function planDependencies(setup: Setup): Dependencies {
  const { options, project } = setup;
  const groups: Dependencies["groups"] = { [DEV]: { optional: false } };
  for (const name of options.variants) Object.assign(groups, variants[name].groups?.(setup));
  const python = agree(
    "Python ",
    options.variants.map((variant) => ({ variant, version: variants[variant].python?.(setup) })),
  );
  const notices: string[] = [];
  if (project.python !== undefined && !within(project.python, python)) {
    notices.push(`The project allows Python ${project.python}. Run the tests on Python ${python}.`);
  }
  const entries = gather(setup, groups).flatMap((ours) => {
    const { add, notice } = besideUsers(ours, project);
    if (notice) notices.push(notice);
    return add
      ? [requirementEntry(setup, ours, pythonLimit(setup, python, groups[ours.group]))]
      : [];
  });
  const settings = groupEntries(setup, groups).map((entry): Located => ["pyproject.toml", entry]);
  return { python, groups, entries: [...entries, ...settings], notices };
}
