import type { PluginLoader } from "../core/engine/host.js";

export const SELF_TEST_PLUGINS: Record<string, PluginLoader> = {
  "partition-self-test": () => import("./selectors/partition-self-test/index.js"),
  "embed-kernels": () => import("./allocators/embed-kernels/index.js"),
  "explore-designs": () => import("./allocators/explore-designs/index.js"),
  "select-design": () => import("./selectors/select-design/index.js"),
  "plan-self-test": () => import("./schedulers/plan-self-test/index.js"),
  "insert-self-test": () => import("./inserters/insert-self-test/index.js"),
  "write-self-test": () => import("./exporters/write-self-test/index.js"),
};
