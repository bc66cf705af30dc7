export const LAUNCH_OPTION = {
  enum: ["capture", "shift"],
  default: "capture",
  description: "What launches a transition: a capture pulse, or the last shift.",
} as const;
