import { defineFaultModel, STUCK_AT } from "scanloom/sdk/test";

export default defineFaultModel({
  ...STUCK_AT,
  summary: "Test for pins that are stuck at 0 or at 1.",
});
