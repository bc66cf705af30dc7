declare module "./engine/plugin.js" {
  interface Artifacts {}
}

export const SHORT_TEST_HELP = {};
