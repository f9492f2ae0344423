import type { Command } from "commander";
import { LocalEngine } from "../../engine/engine.ts";
import type { Slot } from "../../engine/slot.ts";
import { messageOf } from "../../support/errors.ts";
import { addExamples } from "../analysis.ts";
import { whole } from "../flags.ts";
import { jsonDocument, print, printLines, table } from "../print.ts";

interface Finding {
  backend: string;
  available: boolean;
  device?: string;
  software?: boolean;
  reason?: string;
}

async function probe(slot: Slot): Promise<Finding> {
  try {
    const { device, software } = await slot.ready();
    return { backend: slot.name, available: true, device, software };
  } catch (error) {
    return { backend: slot.name, available: false, reason: messageOf(error) };
  }
}

function row({ backend, available, device, software, reason }: Finding): string[] {
  const remark = software ? `; slower than the CPU, so used only with --backend ${backend}` : "";
  return [backend, available ? "yes" : "no", available ? device + remark : String(reason)];
}

export function define(command: Command): void {
  command
    .option("--workers <count>", "the most CPU workers (default: one for each core)", whole(0))
    .option("--json", "print the list as JSON");
  addExamples(command, ["halocline devices"]).action(async (flags: { workers?: number; json?: boolean }) => {
    const engine = new LocalEngine({ workers: flags.workers });
    const backends = await Promise.all(engine.slots.map(probe));
    await engine.start();
    await engine.dispose();
    if (flags.json) return print(jsonDocument({ preferred: engine.backend, backends }));
    return printLines([
      ...table(["Back end", "Works", "Device, or why not"], backends.map(row)),
      "",
      `Large jobs run on ${engine.backend} unless --backend says otherwise.`,
    ]);
  });
}
