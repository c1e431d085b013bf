import assert from "node:assert/strict";
import { tmpdir } from "node:os";
import { test } from "node:test";
import { findPython, runIn, type Host } from "../src/python";

/** `programs` maps each command that exists to its version, or to whatever else it prints. */
function machine(platform: NodeJS.Platform, programs: Record<string, string>, workspace?: string) {
  const tried: string[] = [];
  const host: Host = {
    platform,
    workspace,
    home: platform === "win32" ? "C:\\Users\\é" : "/home/é",
    env: { LOCALAPPDATA: "C:\\Local", ProgramFiles: "C:\\Program Files" },
    run(command) {
      const name = command.slice(0, command.indexOf("-I")).join(" ");
      tried.push(name);
      const answer = programs[name];
      if (answer === undefined) {
        return Promise.reject(new Error("ENOENT"));
      }
      const version = answer.split(".").map(Number);
      return Promise.resolve(/^\d/.test(answer) ? JSON.stringify([name, version]) : answer);
    },
  };
  return { host, tried };
}

const PER_USER = "C:\\Local\\Programs\\Python\\Python312\\python.exe";
const ALL_USERS = "C:\\Program Files\\Python311\\python.exe";
const PYTHON_ORG = "/Library/Frameworks/Python.framework/Versions/Current/bin/python3";

const SEARCHES: [NodeJS.Platform, Record<string, string>, string | undefined][] = [
  ["linux", { python3: "3.11", "python3.13": "3.13" }, "python3"],
  ["linux", { python3: "3.10", python: "2.7", "python3.12": "3.12" }, "python3.12"],
  ["linux", { "/home/é/.local/bin/python3.13": "3.13" }, "/home/é/.local/bin/python3.13"],
  ["linux", { python3: "3.9" }, undefined],
  ["darwin", { python3: "3.9", "/opt/homebrew/bin/python3": "3.13" }, "/opt/homebrew/bin/python3"],
  ["darwin", { python3: "3.9", [PYTHON_ORG]: "3.12" }, PYTHON_ORG],
  ["darwin", { python3: "3.20" }, "python3"],
  ["darwin", { python3: "3.9" }, undefined],
  ["win32", { "py -3": "3.12", python: "3.11" }, "py -3"],
  ["win32", { python: "Python was not found", [PER_USER]: "3.12" }, PER_USER],
  ["win32", { "py -3": "3.8", [ALL_USERS]: "3.11" }, ALL_USERS],
  ["win32", {}, undefined],
];

for (const [platform, programs, executable] of SEARCHES) {
  test(`${platform} with ${JSON.stringify(programs)} gives ${executable ?? "nothing"}`, async () => {
    const { host } = machine(platform, programs);
    assert.deepEqual(await findPython("", host), { executable, settingFailed: false });
  });
}

const SETTINGS: [NodeJS.Platform, string, string][] = [
  ["linux", " pypy3 ", "pypy3"],
  ["linux", "/opt/my python/python", "/opt/my python/python"],
  ["linux", ".venv/bin/python", "/project/.venv/bin/python"],
  ["darwin", "~/py/python", "/home/é/py/python"],
  ["darwin", "${workspaceFolder}/env/python", "/project/env/python"],
  ["win32", '"D:\\My Python\\python.exe"', "D:\\My Python\\python.exe"],
  ["win32", "${userHome}\\python.exe", "C:\\Users\\é\\python.exe"],
  ["win32", ".venv/Scripts/python.exe", "\\project\\.venv\\Scripts\\python.exe"],
];

for (const [platform, setting, executable] of SETTINGS) {
  test(`on ${platform} the setting ${setting} means ${executable}`, async () => {
    const { host } = machine(platform, { python3: "3.12", [executable]: "3.11" }, "/project");
    assert.deepEqual(await findPython(setting, host), { executable, settingFailed: false });
  });
}

test("a setting that is gone or too old is reported, and another Python is used", async () => {
  const { host } = machine("linux", { python3: "3.12", "/old/python": "3.10" });
  for (const setting of ["/gone/python", "/old/python"]) {
    const search = await findPython(setting, host);
    assert.deepEqual(search, { executable: "python3", settingFailed: true });
  }
});

test("a relative setting runs nothing in an untrusted workspace", async () => {
  const { host, tried } = machine("linux", { python3: "3.12" });
  await findPython(".venv/bin/python", host);
  assert.deepEqual(tried, ["python3"]);
});

test("Apple's python3 is left alone when there is another", async () => {
  const { host, tried } = machine("darwin", { python3: "3.9", "python3.12": "3.12" });
  await findPython("", host);
  assert.ok(!tried.includes("python3"));
});

test("the Python of this machine is found and runs", async () => {
  const run = runIn(tmpdir());
  const host = { platform: process.platform, env: process.env, home: tmpdir(), run };
  const { executable } = await findPython("", host);
  assert.ok(executable);
  assert.equal((await run([executable, "-c", "import tomllib; print(6 * 7)"])).trim(), "42");
});
