import { defineFaultModel } from "scanloom/sdk/test";
import { TRANSITION } from "../transition.js";

export default defineFaultModel({
  ...TRANSITION,
  summary: "Test for pins that are slow to rise or to fall.",
});
