// The build inlines these imports (scripts/inline.mjs), so that users have no file to host and no bundler to configure.

/** A shader's text. */
declare module "*.wgsl" {
  const code: string;
  export default code;
}

declare module "*.glsl" {
  const code: string;
  export default code;
}

/** A file and its imports as the text of one script. */
declare module "*?script" {
  const script: string;
  export default script;
}

/** A file of `cpu/programs` as a `CpuModule`, with the Wasm compiled from the file of its name in `cpu/wasm`. */
declare module "*?cpu" {
  export const name: string;
  export const open: import("./cpu/program.ts").CpuModule["open"];
  export const script: string;
  export const wasm: import("./cpu/program.ts").CpuModule["wasm"];
}
