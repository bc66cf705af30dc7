/** The process that `runJob` starts. It ends when its parent does. */
import { makePlan } from "../engine/plan.js";
import { runPlan } from "../engine/run.js";
import { isDftError, messageOf, placedMessage } from "../errors.js";
import { host } from "../scanloom.js";
import { passOnLimits, type Job, type JobOutcome } from "./job.js";

const interrupt = new AbortController();
for (const name of ["SIGINT", "SIGTERM", "disconnect"]) process.on(name, () => interrupt.abort());

async function outcomeOf(job: Job): Promise<JobOutcome> {
  try {
    const settings = { ...job, artifacts: false, signal: interrupt.signal };
    return { result: (await runPlan(await makePlan(job, host), settings)).result };
  } catch (error) {
    return isDftError(error)
      ? {
          error: {
            code: error.code,
            message: placedMessage(error),
            hint: error.hint,
            status: error.status,
          },
        }
      : { error: { code: "defect", message: messageOf(error), status: 1 } };
  }
}

process.once("message", async (job: Job) => {
  passOnLimits(job.allowed);
  process.send!(await outcomeOf(job), () => process.exit());
});
