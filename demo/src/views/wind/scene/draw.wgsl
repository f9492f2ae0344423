// Draws the boxes (ground, buildings and tile borders), the slice of speeds, and the tracers' trails.

@group(1) @binding(0) var<storage> trails: array<vec4f>;

struct Painted {
  @builtin(position) position: vec4f,
  @location(0) colour: vec4f,
}

@fragment
fn paint(point: Painted) -> @location(0) vec4f {
  return point.colour;
}

// Five faces of two triangles each; the underside is never seen.
@vertex
fn box(
  @builtin(vertex_index) index: u32,
  @location(0) low: vec3f,
  @location(1) high: vec3f,
  @location(2) colour: vec3f,
) -> Painted {
  let face = index / 6u;
  let square = array(vec2f(0, 0), vec2f(1, 0), vec2f(0, 1), vec2f(0, 1), vec2f(1, 0), vec2f(1, 1))[index % 6u];
  let corner = array(
    vec3f(square, 1),
    vec3f(0, square),
    vec3f(1, square),
    vec3f(square.x, 0, square.y),
    vec3f(square.x, 1, square.y),
  )[face];
  let light = array(1.0, 0.8, 0.66, 0.86, 0.6)[face] * mix(0.84, 1.0, corner.z);
  return Painted(scene.to_clip * vec4f(select(low, high, corner > vec3f(0.5)), 1.0), vec4f(colour * light, 1.0));
}

struct OnSlice {
  @builtin(position) position: vec4f,
  @location(0) place: vec2f,
  @location(1) @interpolate(flat) depth: f32,
}

@vertex
fn slice(@builtin(vertex_index) index: u32) -> OnSlice {
  let place = vec2f(f32(index & 1u), f32(index >> 1u)) * scene.size.xy;
  return OnSlice(scene.to_clip * vec4f(place, scene.slice_height, 1.0), place, depth_of(scene.slice_height));
}

@fragment
fn paint_speed(point: OnSlice) -> @location(0) vec4f {
  let stop = 8.0 * min(length(velocity_at(point.place, point.depth)) / scene.top_speed, 0.9999);
  return mix(scene.ramp[u32(stop)], scene.ramp[u32(stop) + 1u], fract(stop));
}

// A ribbon that is equally wide on the screen all along.
@vertex
fn trail(@builtin(vertex_index) index: u32, @builtin(instance_index) tracer: u32) -> Painted {
  let k = index / 2u;
  let first = tracer * TRAIL + min(k, TRAIL - 2u);
  let head = scene.to_clip * vec4f(trails[first].xyz, 1.0);
  let tail = scene.to_clip * vec4f(trails[first + 1u].xyz, 1.0);
  let along = (head.xy / head.w - tail.xy / tail.w) / scene.half_width;
  let across = vec2f(-along.y, along.x) / max(length(along), 1e-6) * scene.half_width;
  let point = select(head, tail, k == TRAIL - 1u);
  let side = f32(index & 1u) * 2.0 - 1.0;
  return Painted(point + vec4f(side * across * point.w, 0.0, 0.0), vec4f(0.8 * trails[tracer * TRAIL + k].w));
}
