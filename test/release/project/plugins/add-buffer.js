import { cellOf, definePlugin, NetlistEditor } from "scanloom";

export default definePlugin({
  name: "add-buffer",
  kind: "inserter",
  summary: "Put a buffer before the first input of a gate.",
  needs: ["netlist", "library"],
  provides: ["netlist"],
  run(context) {
    const netlist = context.get("netlist");
    const gate = netlist.instanceName.indexOf("_31_");
    const pin = cellOf(netlist, gate).pins.find(({ direction }) => direction === "input").name;
    const cell = context.get("library").cells.get("lm_buf1");
    const editor = new NetlistEditor(netlist);
    const buffered = editor.addNet(editor.uniqueName("buffered"));
    const nets = { input: editor.netOf(gate, pin), output: buffered };
    const pins = cell.pins.map(({ direction }) => nets[direction] ?? -1);
    editor.addInstance(editor.uniqueName("spare_buffer"), cell, pins);
    editor.connect(gate, pin, buffered);
    return { netlist: editor.finish() };
  },
});
