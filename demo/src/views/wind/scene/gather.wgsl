// Copies one tile's velocity, which lies on the faces of its cells, to their centres in a texture.

struct Tile {
  first: vec3u,
  offset: u32,
  counts: vec3u,
  // 1 if the buffer has a layer of cells before the tile's first.
  has_ghosts: u32,
  // Along x, y and z, and from one component to the next.
  strides: vec4u,
}

@group(0) @binding(0) var<uniform> tile: Tile;
@group(0) @binding(1) var<storage> faces: array<f32>;
@group(0) @binding(2) var centres: texture_storage_3d<rgba16float, write>;

@compute @workgroup_size(8, 8)
fn gather(@builtin(global_invocation_id) cell: vec3u) {
  if (any(cell >= tile.counts)) {
    return;
  }
  var velocity: vec3f;
  for (var axis = 0u; axis < 3u; axis++) {
    let high = tile.offset + dot(vec4u(cell, axis), tile.strides);
    let low = select(high, high - tile.strides[axis], cell[axis] + tile.has_ghosts > 0u);
    velocity[axis] = 0.5 * (faces[low] + faces[high]);
  }
  textureStore(centres, tile.first + cell, vec4f(velocity, 0.0));
}
