import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { instanceCount } from "../../../../core/index.js";
import { testPlugin } from "../../../../core/testing.js";
import readKernels from "../../../../plugins/kernel-scan/read-kernels/index.js";
import { folderWith } from "../../../support/environment.js";
import { cli } from "../../../support/run.js";
import { BENCH, pluginWith, say } from "../../engine/support.js";

describe("init", () => {
  test("its recipe runs as it is, and with its defaults and steps switched on", () => {
    const cwd = folderWith({ "my design.bench": BENCH });
    expect(cli(["init", "my design.bench"], { cwd }).stdout).toContain(
      "run flow.yaml 'my design.bench'",
    );
    const resultOf = (recipe) =>
      JSON.parse(cli(["run", recipe, "my design.bench", "--json"], { cwd }).stdout);
    const { metrics, params } = resultOf("scan");
    expect(resultOf("flow.yaml")).toMatchObject({ metrics, params });
    const text = readFileSync(join(cwd, "flow.yaml"), "utf8");
    const enabled = text.replace(/^ {2}# (- .*|(\w+): \{ default.*)$/gm, (line, rest, name) =>
      !name || name in params ? `  ${rest}` : line,
    );
    writeFileSync(join(cwd, "flow.yaml"), enabled);
    const changed = resultOf("flow.yaml");
    expect(changed).toMatchObject({ metrics, params, files: expect.arrayContaining(["size.txt"]) });
    expect(changed.files).not.toContain("report.html");
  });

  test.each([
    [[], "flow.yaml exists"],
    [["gone.v", "--out", "new.yaml"], "gone.v does not exist"],
    [["--plugin", "Bad Name"], "cannot name a package"],
    [["--plugin", "scanloom-exec"], "is a built-in plugin"],
  ])("%j is refused", (args, message) => {
    const cwd = folderWith({ "flow.yaml": "mine" });
    const { status, stderr } = cli(["init", ...args], { cwd });
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(readFileSync(join(cwd, "flow.yaml"), "utf8")).toBe("mine");
  });
});

describe("testPlugin", () => {
  test("runs just what the plugin needs, and returns its files", async () => {
    const plugin = pluginWith("count", {
      needs: ["netlist", "layout"],
      run: (context) => context.write("count.txt", `${instanceCount(context.get("netlist"))}`),
    });
    const { files, artifacts } = await testPlugin(plugin);
    expect(files["count.txt"]).toBe("12");
    expect(artifacts.selection).toBeUndefined();
  });

  test("checks options, and runs the whole flow for a plugin that only taps", async () => {
    expect((await testPlugin(say, { options: { times: 2, text: 1 } })).warnings).toEqual(["11"]);
    await expect(testPlugin(say, { options: { times: 0 } })).rejects.toThrow(
      "`times` must be at least 1",
    );
    const apply = (hooks) =>
      hooks.vetoFlipFlop.tap("veto", ({ name }) => (name < "s" ? "no" : undefined));
    const { metrics } = await testPlugin(pluginWith("veto", { run: undefined, apply }));
    expect(metrics).toMatchObject({ flipFlops: 6, scanFlipFlops: 3 });
  });

  test("gives a parser its own files", async () => {
    const table =
      "registers: { R: 2 }\nkernels: { K: { patterns: 5, drivers: [R], receivers: [R] } }";
    const { artifacts } = await testPlugin(
      { ...readKernels, name: "mine" },
      { design: { "table.yaml": table } },
    );
    expect(artifacts[readKernels.provides[0]].kernels).toHaveLength(1);
  });
});
