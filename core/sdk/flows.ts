/** Loading recipes, and running whole flows in other processes. */
export { isPreparedRecipe, loadRecipe } from "../engine/recipe.js";
export { FILE_TYPES } from "../file-types.js";
export { JobProcesses, type JobError } from "../jobs/job.js";
export { mapLimited } from "../map-limited.js";
export { packageJson, packagePath } from "../package-root.js";
