import { invalidInput } from "./errors.ts";

/** The real path of a file, which need not exist yet. Throws unless that is under one of `roots`, themselves real paths. */
export function confined(
  path: string,
  roots: readonly string[],
  fs: typeof import("node:fs"),
  paths: typeof import("node:path"),
): string {
  const real = (place: string): string => {
    if (fs.existsSync(place) || place === paths.dirname(place)) return fs.realpathSync.native(place);
    return paths.join(real(paths.dirname(place)), paths.basename(place));
  };
  const target = real(paths.resolve(path));
  if (roots.some((root) => target === root || target.startsWith(paths.join(root, paths.sep)))) return target;
  throw invalidInput(`A worker may not touch ${path}; start the workers with --root and a folder that holds it.`);
}
