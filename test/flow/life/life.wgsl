// A turn of the Game of Life on a block one level deep.

struct Params {
  row: u32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> old: array<f32>;
@group(0) @binding(2) var<storage, read_write> cells: array<f32>;

@compute @workgroup_size(1)
fn turn(@builtin(global_invocation_id) id: vec3u) {
  let plane = 3u * params.row;
  let c = id.x + 1u + params.row + plane * (id.y + 1u);
  var around = -old[c];
  for (var middle = c - plane; middle <= c + plane; middle += plane) {
    around += old[middle - 1u] + old[middle] + old[middle + 1u];
  }
  cells[c] = f32(around == 3.0 || (around == 2.0 && old[c] == 1.0));
}
