import type { PluginLoader } from "../core/engine/host.js";
import { ALLOCATORS } from "./allocators/index.js";
import { CHAINERS } from "./chainers/index.js";
import { CHECKERS } from "./checkers/index.js";
import { EXPORTERS } from "./exporters/index.js";
import { GENERATORS } from "./generators/index.js";
import { INSERTERS } from "./inserters/index.js";
import { PARSERS } from "./parsers/index.js";
import { PLACERS } from "./placers/index.js";
import { SCHEDULERS } from "./schedulers/index.js";
import { SELECTORS } from "./selectors/index.js";
import { VERIFIERS } from "./verifiers/index.js";

/** Every built-in plugin by name. Each is loaded only when a recipe uses it. */
export const BUILTIN_PLUGINS: Record<string, PluginLoader> = {
  ...PARSERS,
  ...CHECKERS,
  ...PLACERS,
  ...SELECTORS,
  ...CHAINERS,
  ...ALLOCATORS,
  ...INSERTERS,
  ...GENERATORS,
  ...SCHEDULERS,
  ...VERIFIERS,
  ...EXPORTERS,
};
