declare module "./engine/plugin.js" {
  interface Artifacts {}
}

export const KERNEL_HELP = {};
