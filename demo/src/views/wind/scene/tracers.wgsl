// Carries each tracer along with the wind, and lays its trail back along the streamline that it is on.

struct Tracer {
  place: vec3f,
  // Falls from 1 to 0, when it starts again somewhere else.
  life: f32,
  seed: u32,
}

@group(1) @binding(0) var<storage, read_write> tracers: array<Tracer>;
// A place, and how opaque the trail is there.
@group(1) @binding(1) var<storage, read_write> trails: array<vec4f>;

// A linear congruential step, with its weak low bits mixed into the high ones.
fn random(seed: ptr<function, u32>) -> f32 {
  *seed = *seed * 1664525u + 1013904223u;
  return f32(((*seed ^ (*seed >> 15u)) * 2246822519u) >> 8u) / 16777216.0;
}

fn wind_at(place: vec3f) -> vec3f {
  return velocity_at(place.xy, depth_of(place.z));
}

fn is_inside(place: vec3f) -> bool {
  return all(place >= vec3f(0.0)) && all(place <= scene.size);
}

@compute @workgroup_size(64)
fn advance(@builtin(global_invocation_id) id: vec3u) {
  var tracer = tracers[id.x];
  // The seconds that the fastest wind takes to cross the domain.
  let crossing = max(scene.size.x, scene.size.y) / scene.top_speed;
  let halfway = tracer.place + 0.5 * scene.seconds * wind_at(tracer.place);
  tracer.place += scene.seconds * wind_at(halfway);
  tracer.life -= scene.seconds / crossing;
  if (tracer.life <= 0.0 || !is_inside(tracer.place)) {
    let is_first = tracer.seed == 0u;
    var seed = tracer.seed + id.x * 2654435761u;
    let lift = 0.12 * scene.size.z * pow(random(&seed), 2.0);
    tracer.place = vec3f(vec2f(random(&seed), random(&seed)) * scene.size.xy, scene.slice_height + 0.3 + lift);
    tracer.life = select(1.0, random(&seed), is_first);
    tracer.seed = seed;
  }
  tracers[id.x] = tracer;

  let fade = smoothstep(0.0, 0.1, min(tracer.life, 1.0 - tracer.life));
  var place = tracer.place;
  for (var k = 0u; k < TRAIL; k++) {
    trails[id.x * TRAIL + k] = vec4f(place, select(0.0, fade * (1.0 - f32(k) / f32(TRAIL)), is_inside(place)));
    place -= 0.008 * crossing * wind_at(place);
  }
}
