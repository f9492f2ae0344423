import type { RecordsResult, RecordsTask } from "../../kernels/records.ts";
import { openFiles } from "../files.ts";
import type { CpuTaskProgram } from "../program.ts";
import type { RecordsWasm } from "./records/context.ts";
import { deal } from "./records/deal.ts";
import { mix } from "./records/mix.ts";
import { order } from "./records/places.ts";
import { scan } from "./records/scan.ts";

export const open: CpuTaskProgram<null, RecordsTask, RecordsResult, RecordsWasm> = async (_, { wasm, heap, roots }) => {
  const context = { wasm, heap, files: await openFiles(roots) };
  return (task) => {
    if (task.type === "scan") return scan(task, context);
    if (task.type === "deal") return deal(task, context);
    if (task.type === "mix") return mix(task, context);
    return order(task, context);
  };
};
