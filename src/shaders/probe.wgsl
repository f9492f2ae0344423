// The engine's known-answer check (kernels/probe.ts). It goes through workgroup memory, as the real kernels do.

@group(0) @binding(0) var<storage, read> terms: array<f32>;
@group(0) @binding(1) var<storage, read_write> sums: array<f32>;

const GROUP = 64u;

var<workgroup> staged: array<f32, GROUP>;

@compute @workgroup_size(GROUP)
fn probe(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let x = f32(lane) / 64.0;
  var sum = 0.0;
  for (var first = 0u; first < arrayLength(&terms); first += GROUP) {
    staged[lane] = terms[first + lane];
    workgroupBarrier();
    for (var j = 0u; j < GROUP; j++) {
      let gap = x - staged[j];
      let weight = 1.0 - gap * gap;
      sum += weight * weight;
    }
    workgroupBarrier();
  }
  sums[id.x] = sum;
}
