import type { Command } from "commander";

interface Entry {
  summary: string;
  /** Only the command that runs is loaded. */
  load(): Promise<{ define(command: Command): void }>;
}

export const COMMANDS: Record<string, Entry> = {
  // points

  // regression

  // distributions

  // flow

  // sampling

  devices: {
    summary: "List the back ends that work here, and why others do not",
    load: () => import("./commands/devices.ts"),
  },
};
