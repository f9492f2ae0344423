// The script of every worker. It knows no kernel: programs arrive as text, and their Wasm arrives compiled.
import { type HaloclineError, messageOf } from "../support/errors.ts";
import { importAtRunTime, isNode } from "../support/platform.ts";
import { LaneServer } from "./lane-server.ts";
import type { CpuModule } from "./program.ts";
import type { Reply, Request } from "./protocol.ts";

async function loadProgram(_name: string, script: string): Promise<CpuModule["open"]> {
  const url = isNode()
    ? `data:text/javascript,${encodeURIComponent(script)}`
    : URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  return (await importAtRunTime<CpuModule>(url)).open;
}

function serve(port: MessagePort): void {
  const server = new LaneServer(loadProgram);
  port.onmessage = async ({ data: { id, request } }: MessageEvent<{ id: number; request: Request }>) => {
    try {
      const transfer: Transferable[] = [];
      const result = await server.handle(request, transfer);
      port.postMessage({ id, result } satisfies Reply, transfer);
    } catch (error) {
      const code =
        error instanceof Error && error.name === "HaloclineError" ? (error as HaloclineError).code : undefined;
      port.postMessage({ id, error: { code, message: messageOf(error) } } satisfies Reply);
    }
  };
}

if (isNode())
  importAtRunTime<{ parentPort: MessagePort }>("node:worker_threads").then((node) => serve(node.parentPort));
else serve(globalThis as unknown as MessagePort);
