/** Changes a flat netlist as a layout tool would. It works on the text, which has a cell on each line. */

const INSTANCE = /^ {2}(\w+) (\\\S+ |\w+) ?\((\..*)\);$/;
const PIN = /\.(\w+)\((\\\S+ (?:\[\d+\])?|[^()]*)\)/g;

export class LaidOut {
  /** `library` names a buffer and an inverter as [cell, input, output], and the pins of a scan cell. */
  constructor(text, library) {
    this.library = library;
    this.lines = text.split("\n").map((line) => {
      const [, cell, name, pins] = INSTANCE.exec(line) ?? [];
      if (!cell) return line;
      const connected = [...pins.matchAll(PIN)].map(([, pin, net]) => [pin, net]);
      return { cell, name: name.replace(/^\\| $/g, ""), pins: Object.fromEntries(connected) };
    });
    this.cells = new Map(this.lines.filter(({ cell }) => cell).map((each) => [each.name, each]));
    this.added = [];
  }

  /** Returns the net that a new buffer or inverter drives. */
  through(kind, net) {
    const [cell, input, output] = this.library[kind];
    const name = `layout_${this.added.length}`;
    this.added.push({ cell, name, pins: { [input]: net, [output]: `${name}_out` } });
    return `${name}_out`;
  }

  resize(otherSize) {
    for (const each of this.cells.values()) each.cell = otherSize(each.cell) ?? each.cell;
    return this;
  }

  /** Puts a buffer before every `step`th of these pins, or a pair of inverters before half of those. */
  buffer(pinNames, step) {
    const pins = [...this.cells.values()].flatMap(({ pins: nets }) =>
      pinNames.filter((pin) => nets[pin]).map((pin) => [nets, pin]),
    );
    for (let index = 0; index < pins.length; index += step) {
      const [nets, pin] = pins[index];
      nets[pin] =
        index % (2 * step) === 0
          ? this.through("buffer", nets[pin])
          : this.through("inverter", this.through("inverter", nets[pin]));
    }
    return this;
  }

  /** Two levels of inverters under a buffer, for each net that clocks anything. */
  clockTree(fanout) {
    const { clock } = this.library;
    const clocked = [...this.cells.values()].filter(({ pins }) => pins[clock]);
    for (const net of new Set(clocked.map(({ pins }) => pins[clock]))) {
      const root = this.through("buffer", net);
      let branch, leaf;
      clocked
        .filter(({ pins }) => pins[clock] === net)
        .forEach(({ pins }, index) => {
          if (index % fanout ** 2 === 0) branch = this.through("inverter", root);
          if (index % fanout === 0) leaf = this.through("inverter", branch);
          pins[clock] = leaf;
        });
    }
    return this;
  }

  /** Gives a new order to each stretch of a chain that has one clock. Its first and last cell stay. */
  reorder({ modes: [{ chains }] }) {
    const { scanIn } = this.library;
    const domain = (cell) => cell?.kind === "scan" && `${cell.clock} ${cell.edge}`;
    for (const { cells } of chains) {
      let start = 0;
      cells.forEach((cell, end) => {
        if (domain(cell) && domain(cell) === domain(cells[end + 1])) return;
        const stretch = cells.slice(start, end + 1).map(({ instance }) => this.cells.get(instance));
        start = end + 1;
        if (stretch.length < 4) return;
        const outputs = stretch.slice(1).map(({ pins }) => pins[scanIn]);
        const inner = outputs.map((_, place) => place).slice(1);
        const [even, odd] = [0, 1].map((rest) => inner.filter((place) => place % 2 === rest));
        const order = [0, ...even.reverse(), ...odd, outputs.length];
        for (let at = 1; at < order.length; at++)
          stretch[order[at]].pins[scanIn] = outputs[order[at - 1]];
      });
    }
    return this;
  }

  toString() {
    const textOf = (line) => {
      if (!line.cell) return line;
      const pins = Object.entries(line.pins).map(([pin, net]) => `.${pin}(${net})`);
      return `  ${line.cell} \\${line.name}  (${pins.join(", ")});`;
    };
    const first = this.lines.findIndex(({ cell }) => cell);
    const wires = this.added.map(({ name }) => `  wire ${name}_out;`);
    return this.lines
      .toSpliced(first, 0, ...wires, ...this.added)
      .map(textOf)
      .join("\n");
  }
}
