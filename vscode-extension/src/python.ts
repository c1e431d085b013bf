// Finds a Python that can run the server. It knows nothing of VS Code, so it can be tested alone.

import { execFile } from "node:child_process";
import * as path from "node:path";
import { promisify } from "node:util";

/** Keeps the environment's, the user's and the workspace's modules out of the interpreter. */
export const ISOLATED = ["-I", "-S"];

const OLDEST_MINOR = 11;
const KNOWN_MINORS = ["15", "14", "13", "12", "11"];
const PROBE_TIMEOUT_MS = 10_000;
const PROBE = "import json, sys; print(json.dumps([sys.executable, sys.version_info[:2]]))";

export type Command = [program: string, ...args: string[]];

export interface Host {
  platform: NodeJS.Platform;
  env: NodeJS.ProcessEnv;
  home: string;
  /** The folder that relative paths start from. An untrusted workspace has none. */
  workspace?: string;
  /** Gives a command's standard output, and rejects if it fails. */
  run(command: Command): Promise<string>;
}

export interface Search {
  /** The interpreter itself, never a launcher or a shim. */
  executable?: string;
  /** True when the setting names something that cannot be used. */
  settingFailed: boolean;
}

/** Tries the setting first. If its interpreter is gone or too old, any other will do. */
export async function findPython(setting: string, host: Host): Promise<Search> {
  const wanted = setting.trim();
  const chosen = wanted ? await firstUsable(configured(wanted, host), host) : undefined;
  return {
    executable: chosen ?? (await firstUsable(usualPlaces(host), host)),
    settingFailed: wanted !== "" && chosen === undefined,
  };
}

/** Makes a `Host.run` for real processes. Windows looks for programs in `cwd` too. */
export function runIn(cwd: string): Host["run"] {
  return async ([program, ...args]) => {
    const options = { cwd, timeout: PROBE_TIMEOUT_MS, windowsHide: true };
    return (await promisify(execFile)(program, args, options)).stdout;
  };
}

async function firstUsable(commands: Command[], host: Host): Promise<string | undefined> {
  for (const command of commands) {
    const executable = await probe(command, host);
    if (executable) {
      return executable;
    }
  }
  return undefined;
}

async function probe(command: Command, host: Host): Promise<string | undefined> {
  try {
    const output = await host.run([...command, ...ISOLATED, "-c", PROBE]);
    const [executable, [major, minor]] = JSON.parse(output) as [string, [number, number]];
    return major === 3 && minor >= OLDEST_MINOR ? executable : undefined;
  } catch {
    return undefined; // Missing, hung, or not a Python at all.
  }
}

function configured(setting: string, host: Host): Command[] {
  const paths = host.platform === "win32" ? path.win32 : path.posix;
  const file = setting
    .replace(/^"(.*)"$/, "$1")
    .replace(/^(~|\$\{userHome\})(?=[/\\])/, () => host.home)
    .replace(/^\$\{workspaceFolder\}/, ".");
  if (paths.isAbsolute(file) || paths.basename(file) === file) {
    return [[file]];
  }
  return host.workspace === undefined ? [] : [[paths.join(host.workspace, file)]];
}

/** An editor started from the desktop lacks the shell's PATH, so install folders are tried too. */
function usualPlaces(host: Host): Command[] {
  switch (host.platform) {
    case "win32":
      return [["py", "-3"], ["python"], ["python3"], ...windowsInstalls(host.env)];
    case "darwin":
      // A bare `python3` comes last: Apple's is too old, and may open an installer.
      return [...macInstalls(), ...unixInstalls(host.home), ["python3"], ["python"]];
    default:
      return [["python3"], ["python"], ...unixInstalls(host.home)];
  }
}

function windowsInstalls(env: NodeJS.ProcessEnv): Command[] {
  const perUser = env.LOCALAPPDATA && path.win32.join(env.LOCALAPPDATA, "Programs", "Python");
  return [perUser, env.ProgramFiles].flatMap((root) =>
    root
      ? KNOWN_MINORS.map((n): Command => [path.win32.join(root, `Python3${n}`, "python.exe")])
      : [],
  );
}

function macInstalls(): Command[] {
  const framework = "/Library/Frameworks/Python.framework/Versions/Current";
  return ["/opt/homebrew", framework, "/opt/local"].flatMap((root) => pythonsIn(`${root}/bin`));
}

function unixInstalls(home: string): Command[] {
  const folders = ["/usr/local/bin", `${home}/.local/bin`, `${home}/.pyenv/shims`];
  return [...KNOWN_MINORS.map((n): Command => [`python3.${n}`]), ...folders.flatMap(pythonsIn)];
}

function pythonsIn(folder: string): Command[] {
  return [[`${folder}/python3`], ...KNOWN_MINORS.map((n): Command => [`${folder}/python3.${n}`])];
}
