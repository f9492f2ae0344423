import { conform } from "../support/conformance.ts";

await conform("engine");
await conform("engine", { isolated: true });
