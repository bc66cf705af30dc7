import { scan } from "../support/small-design.js";

test("a reset that follows a gated clock of unknown enable leaves its capture unknown", async () => {
  const { result } = await scan(
    `input clock arm a b; output y z;
     vault memory clock a b enable spare; valve gate clock enable 1'b0 gated;
     notboth pulse gated arm live; keepclear victim gated data live y;
     keep source clock b p; keep other clock enable q; both mask p q data; differ sum q arm z`,
    { repairResets: false },
  );
  expect(result.metrics.verifiedCycles).toBe(result.metrics.testCycles);
  expect(result.metrics.scanFlipFlops).toBe(3);
});
