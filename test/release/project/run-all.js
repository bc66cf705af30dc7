/** Runs the requests on standard input, and prints the result or the error of each. */
import { readFileSync } from "node:fs";
import { isDftError, runRecipe } from "scanloom";

const outcomes = [];
for (const request of JSON.parse(readFileSync(0, "utf8"))) {
  try {
    outcomes.push({ result: (await runRecipe(request)).result });
  } catch (error) {
    outcomes.push({ error: isDftError(error) ? `[${error.code}] ${error.message}` : error.stack });
  }
}
console.log(JSON.stringify(outcomes));
