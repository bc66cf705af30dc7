import type { PluginLoader } from "../core/engine/host.js";
import { CHAINERS } from "./chainers/index.js";
import { CHECKERS } from "./checkers/index.js";
import { EXPORTERS } from "./exporters/index.js";
import { GENERATORS } from "./generators/index.js";
import { INSERTERS } from "./inserters/index.js";
import { PARSERS } from "./parsers/index.js";
import { PLACERS } from "./placers/index.js";
import { SCHEDULERS } from "./schedulers/index.js";
import { SELECTORS } from "./selectors/index.js";
import { KERNEL_PLUGINS } from "./kernel-plugins.js";
import { SHORT_TEST_PLUGINS } from "./short-test-plugins.js";
import { SELF_TEST_PLUGINS } from "./self-test-plugins.js";
import { VERIFIERS } from "./verifiers/index.js";

/** Every built-in plugin by name. Each is loaded only when a recipe uses it. */
export const BUILTIN_PLUGINS: Record<string, PluginLoader> = {
  ...PARSERS,
  ...CHECKERS,
  ...PLACERS,
  ...SELECTORS,
  ...CHAINERS,
  ...INSERTERS,
  ...GENERATORS,
  ...SCHEDULERS,
  ...VERIFIERS,
  ...EXPORTERS,
  ...SELF_TEST_PLUGINS,
  ...SHORT_TEST_PLUGINS,
  ...KERNEL_PLUGINS,
};
