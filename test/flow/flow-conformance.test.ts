import { conform } from "../support/conformance.ts";

await conform("flow");
