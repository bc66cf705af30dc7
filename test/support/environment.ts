import { existsSync, mkdtempSync, rmSync, writeFileSync, mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { toolExists } from "../../core/engine/tools.js";

const dataFolder = process.env.SCANLOOM_DATA;

/** A file of the public benchmark data. */
export function dataPath(path) {
  return resolve(dataFolder ?? "", path);
}

/**
 * `test`, or a skipped test that says what is missing. A need is the name of a program, "data" for
 * the public benchmark data, or "registry" for leave to install npm packages.
 */
export function testWith(...needs) {
  const variables = {
    data: ["SCANLOOM_DATA", Boolean(dataFolder) && existsSync(dataFolder)],
    registry: ["SCANLOOM_INSTALLS=1", process.env.SCANLOOM_INSTALLS === "1"],
  };
  const missing = needs
    .map((need) => variables[need] ?? [need, toolExists(need)])
    .flatMap(([name, isThere]) => (isThere ? [] : name));
  if (missing.length === 0) return test;
  return (name, body) => test.skip(`${name} (skipped: needs ${missing.join(", ")})`, body);
}

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder holding the given files, removed after the test file's last test. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "scanloom-test-"));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The path of a new file with this content. */
export function fileWith(name, content) {
  return join(folderWith({ [name]: content }), name);
}
