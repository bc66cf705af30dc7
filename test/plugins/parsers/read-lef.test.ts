import { testWith } from "../../support/environment.js";
import { expectRefusal, LEF, publicFiles, read, readPaths } from "./support.js";

const TECHNOLOGY = `BUSBITCHARS "<>" ;
UNITS DATABASE MICRONS 1000 ; END UNITS
PROPERTYDEFINITIONS LAYER NOTE STRING ; END PROPERTYDEFINITIONS
layer m1
  type routing ; direction horizontal ; pitch 0.3 0.2 ; width 0.1;  # lower case
  PROPERTY NOTE "END m1 ; # all in a string" ;
  RESISTANCE RPERSQ 0.5 ; CAPACITANCE CPERSQDIST 0.01 ; EDGECAPACITANCE 0.002 ;
end m1
LAYER cut TYPE CUT ; END cut
VIA v DEFAULT LAYER m1 ; RECT 0 0 1 1 ; END v
MACRO SHIFTED
  SIZE 4 BY 4 ;
  PIN d<3> DIRECTION OUTPUT TRISTATE ;
    PORT LAYER m1 ; RECT MASK 1 -1 -1 0 0 ; POLYGON 0 0 2 0 2 1 ; END
  END d<3>
  ORIGIN 1 1 ;
  OBS LAYER m1 ; RECT 0 0 9 9 ; END
END SHIFTED
`;

test("reads layers, sites and macros from several files", async () => {
  const { geometry } = await read({ "t.tlef": TECHNOLOGY, "c.lef": LEF });
  expect(geometry.layers).toEqual([
    {
      name: "m1",
      horizontal: true,
      pitchUm: 0.2,
      widthUm: 0.1,
      ohmsPerUm: 5,
      picofaradsPerUm: 0.005,
    },
  ]);
  expect(geometry.sites.get("unit")).toEqual({ widthUm: 0.2, heightUm: 1.4 });
  expect(geometry.macros.get("SHIFTED").pins.get("d[3]")).toEqual({
    direction: "output",
    centreUm: { x: 1.5, y: 1 },
  });
  expect(geometry.macros.get("INV")).toMatchObject({
    macroClass: "CORE",
    widthUm: 0.4,
    site: "unit",
  });
  expect(geometry.macros.get("INV").pins.get("PWR").supply).toBe("power");
});

test.each([
  ["MACRO A\nSIZE 1 BY 1 ;\nPIN X", 3, /ends too early/],
  ["MACRO A\nSIZE 1 BY wide ;", 2, /a number.*wide/],
  ["MACRO A\nSIZE -1 BY 1 ;", 2, /negative/],
  ["MACRO A\nEND A", 2, /no SIZE/],
  ["MACRO A SIZE 1 BY 1 ;\nEND B", 2, /END A/],
])("refuses %j", (text, ...error) =>
  expectRefusal(read({ "a.lef": text }), "lef-syntax", ...error),
);

testWith("data")("reads every macro of the public libraries", async () => {
  for (const [name, macros, layers] of [
    ["nangate45", 136, 10],
    ["sky130hd", 441, 6],
  ]) {
    const { geometry } = await readPaths(publicFiles(`pdk/${name}`, /lef/));
    expect([geometry.macros.size, geometry.layers.length]).toEqual([macros, layers]);
  }
});
