import { existsSync, readFileSync } from "node:fs";

/** The most memory that this process has held. On Linux, `maxRSS` starts from the size of the process's parent. */
export function peakMegabytes() {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  return Math.round(Number(status.match(/^VmHWM:\s*(\d+)/m)?.[1] ?? process.resourceUsage().maxRSS) / 1024);
}
