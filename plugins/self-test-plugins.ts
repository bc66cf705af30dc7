import type { PluginLoader } from "../core/engine/host.js";

export const SELF_TEST_PLUGINS: Record<string, PluginLoader> = {};
