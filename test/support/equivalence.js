import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/**
 * Proves with Yosys and ABC that the netlist in `out` behaves as `original` from the all-zero state,
 * for any waveforms on clocks and data, while the ports in `tied` are held. Added inputs are free
 * and added outputs ignored. `readCells` is the Yosys command that defines the cells.
 */
export function isEquivalent({
  readCells,
  original,
  out,
  top,
  changed = "netlist.v",
  tied = ["scan_enable", "test_mode"],
}) {
  const tool = (command, ...args) => {
    const { status, stdout, stderr } = spawnSync(command, args, { cwd: out, encoding: "utf8" });
    if (status !== 0) throw new Error(stdout + stderr);
    return stdout;
  };
  // Tying comes first, since a test clock's multiplexer may close a loop that the proof cannot have.
  const tie = tied.map((port) => `delete -input ${top}/w:${port};`).join(" ");
  const convert = (file, name) =>
    `design -reset; ${readCells}; read_verilog ${file}; hierarchy -top ${top}; proc; flatten; ${tie} tribuf -formal;
     chformal -remove; deminout; opt_clean; clk2fflogic; techmap; setundef -zero -undriven -init; opt_expr; aigmap; opt_clean;
     write_blif -noalias ${name}.blif`.replaceAll("\n", "");
  tool("yosys", "-q", "-p", `${convert(original, "gold")}; ${convert(changed, "gate")}`);
  const [gold, gate] = ["gold", "gate"].map((name) =>
    readFileSync(join(out, `${name}.blif`), "utf8"),
  );
  const portsOf = (text, kind) => new RegExp(`^\\.${kind} (.*)`, "m").exec(text)[1].split(" ");
  const inputs = portsOf(gate, "inputs").filter((port) => !portsOf(gate, "outputs").includes(port));
  for (const [name, text] of Object.entries({ gold, gate })) {
    const header = [
      `.inputs ${inputs.join(" ")}`,
      `.outputs ${portsOf(gold, "outputs").join(" ")}`,
    ];
    writeFileSync(
      join(out, `${name}.blif`),
      text.replace(/^\.inputs .*\n\.outputs .*/m, () => header.join("\n")),
    );
  }
  const verdict = tool("berkeley-abc", "-c", "dsec gold.blif gate.blif");
  if (/NOT EQUIVALENT/.test(verdict)) return false;
  if (/Networks are equivalent/.test(verdict)) return true;
  throw new Error(verdict);
}
