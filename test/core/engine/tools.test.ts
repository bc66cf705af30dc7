import { runTool } from "../../../core/engine/tools.js";

afterEach(() => delete process.env.SCANLOOM_TOOL_SECONDS);

const node = (code, options = {}) => runTool(process.execPath, ["-e", code], options);

test("a program is stopped at the limit that the environment gives, unless its step has one", async () => {
  process.env.SCANLOOM_TOOL_SECONDS = "0.01";
  await expect(node("setInterval(() => {}, 1000)")).rejects.toMatchObject({
    code: "tool-timeout",
    hint: expect.stringContaining("SCANLOOM_TOOL_SECONDS"),
  });
  for (const timeoutSeconds of [0, 1e9])
    expect(await node("setTimeout(() => {}, 50)", { timeoutSeconds })).toMatchObject({ status: 0 });
});

test("a limit that is no number is refused", async () => {
  process.env.SCANLOOM_TOOL_SECONDS = "1h";
  await expect(node("")).rejects.toMatchObject({ code: "bad-option", status: 2 });
});
