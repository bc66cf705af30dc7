declare module "./engine/plugin.js" {
  interface Artifacts {}
}

export const SELF_TEST_HELP = {};
