import type { PluginLoader } from "../core/engine/host.js";

export const KERNEL_PLUGINS: Record<string, PluginLoader> = {};
