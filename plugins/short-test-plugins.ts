import type { PluginLoader } from "../core/engine/host.js";

export const SHORT_TEST_PLUGINS: Record<string, PluginLoader> = {};
