import { unzipSync } from "fflate";
import { checkLimit } from "../support/checks.ts";
import { type Content, checkUnpacked, parsing, wholeBytes } from "./input.ts";
import { LIMITS } from "./limits.ts";

/** The files of a zip archive whose paths match. Sizes are checked before anything is unpacked. */
export async function unzip(content: Content, wanted: RegExp): Promise<Record<string, Uint8Array>> {
  const bytes = await wholeBytes(content);
  let total = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    if (!wanted.test(name) || name.startsWith("__MACOSX/")) return false;
    total += originalSize;
    checkUnpacked(content.name, total, bytes.length);
    checkLimit(`bytes unpacked from ${content.name}`, total, LIMITS.wholeFile, "save it as CSV or Parquet");
    return true;
  };
  return parsing(content.name, "zip or xlsx", () => unzipSync(bytes, { filter }));
}
