// The little that is used of packages that ship no types.
declare module "shapefile" {
  export function read(shp: Uint8Array, dbf?: Uint8Array, options?: { encoding?: string }): Promise<unknown>;
}

declare module "topojson-client" {
  export function feature(topology: unknown, object: unknown): unknown;
}
