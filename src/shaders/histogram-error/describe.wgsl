// Finds a point's range, moments, histogram and logarithms, and which families apply.

const POSITIVE_ONLY = (1u << LOGNORMAL) | (1u << GAMMA) | (1u << WEIBULL);
const HEAVY_TAILED = (1u << CAUCHY) | (1u << STUDENT);
const SUBNORMAL = -2000;

struct Extent {
  // Sort keys until they are merged, then f64 bits.
  low: vec2u,
  high: vec2u,
  observed: u32,
  // Every value is a multiple of two to this power.
  grain: i32,
}

// A candidate and its lead in Boyer and Moore's majority vote.
struct Vote {
  value: vec2u,
  lead: u32,
}

// The values as integers: `span` and `centre` count up from `origin`, the least of them.
struct Grid {
  top: u32,
  origin: vec2u,
  span: vec2u,
  centre: vec2u,
}

var<workgroup> extents: array<Extent, GROUP>;
var<workgroup> votes: array<Vote, GROUP>;
var<workgroup> tallies: array<atomic<u32>, MAX_BINS>;

fn mergeExtents(a: Extent, b: Extent) -> Extent {
  let low = select(a.low, b.low, below(b.low, a.low));
  let high = select(a.high, b.high, below(a.high, b.high));
  return Extent(low, high, a.observed + b.observed, min(a.grain, b.grain));
}

fn findExtent() -> Extent {
  var extent = Extent(~vec2u(), vec2u(), 0u, 2000);
  for (var run = lane; run < params.runs; run += GROUP) {
    let bits = sampleAt(run);
    if (bits.y != MISSING) {
      let grain = select(lastBitOf(bits), select(SUBNORMAL, 2000, all(bits == vec2u())), exponentOf(bits) == 0u);
      extent = mergeExtents(extent, Extent(sortKey(bits), sortKey(bits), 1u, grain));
    }
  }
  extents[lane] = extent;
  for (var width = 8u; width > 0u; width /= 8u) {
    workgroupBarrier();
    if (lane < width) {
      for (var i = 1u; i < 8u; i++) {
        extents[lane] = mergeExtents(extents[lane], extents[lane + i * width]);
      }
    }
  }
  let whole = workgroupUniformLoad(&extents[0]);
  return Extent(fromSortKey(whole.low), fromSortKey(whole.high), whole.observed, whole.grain);
}

fn mergeVotes(a: Vote, b: Vote) -> Vote {
  if (all(a.value == b.value)) {
    return Vote(a.value, a.lead + b.lead);
  }
  return Vote(select(a.value, b.value, b.lead > a.lead), max(a.lead, b.lead) - min(a.lead, b.lead));
}

// Whether one value makes up half the sample: the least, or else the majority of the rest.
fn hasDominantValue(extent: Extent) -> bool {
  var vote = Vote(extent.low, 0u);
  for (var run = lane; run < params.runs; run += GROUP) {
    let bits = sampleAt(run);
    vote = mergeVotes(vote, Vote(bits, u32(bits.y != MISSING && any(bits != extent.low))));
  }
  votes[lane] = vote;
  workgroupBarrier();
  if (lane == 0u) {
    for (var i = 1u; i < GROUP; i++) {
      votes[0] = mergeVotes(votes[0], votes[i]);
    }
  }
  let candidate = workgroupUniformLoad(&votes[0]).value;
  var found = vec4f();
  for (var run = lane; run < params.runs; run += GROUP) {
    let bits = sampleAt(run);
    found += vec4f(f32(all(bits == extent.low)), f32(all(bits == candidate)), 0.0, 0.0);
  }
  found = total(found);
  return 2u * u32(max(found.x, found.y)) >= extent.observed;
}

fn applicable(extent: Extent, asked: u32) -> u32 {
  var families = asked;
  let negative = extent.low.y >= SIGN;
  if (negative) {
    families &= ~(1u << EXPONENTIAL);
  }
  if (negative || extent.low.y == 0u) {
    families &= ~POSITIVE_ONLY;
  }
  if (negative || extent.grain < 0 || exponentOf(extent.high) >= 1023u + 23u) {
    families &= ~(1u << GEOMETRIC);
  }
  if ((families & HEAVY_TAILED) != 0u && hasDominantValue(extent)) {
    families &= ~HEAVY_TAILED;
  }
  return families;
}

fn layGrid(extent: Extent, top: u32) -> Grid {
  let origin = toFixed(extent.low, top);
  var sum = 0.0;
  for (var run = lane; run < params.runs; run += GROUP) {
    let bits = sampleAt(run);
    if (bits.y != MISSING) {
      sum += toFloat(subtract(toFixed(bits, top), origin));
    }
  }
  let centre = nearestInteger(total(vec4f(sum)).x / f32(extent.observed));
  return Grid(top, origin, subtract(toFixed(extent.high, top), origin), centre);
}

// Counts a value in the largest k < L with k·span ≤ L·offset, and says whether f64 rounding might put it elsewhere.
fn tally(offset: vec2u, span: vec2u) -> bool {
  let reach = multiply(offset, params.bins);
  let edge = u32(round(toFloat(reach) / toFloat(span)));
  let beyond = difference(reach, multiply(span, edge));
  atomicAdd(&tallies[min(edge - u32(beyond < 0.0), params.bins - 1u)], 1u);
  return edge > 0u && edge < params.bins && abs(beyond) < min(16.0 * f32(params.bins), 1e-9 * toFloat(span));
}

// y = ln(1 + r) and r − y, for a positive value that is 1 + r times the base.
fn logOf(bits: vec2u, r: f32, top: u32, base: f32) -> vec2f {
  if (abs(r) < SERIES_REACH) {
    return vec2f(r - log1pGap(r), log1pGap(r));
  }
  let y = log(toFloat(mantissaOf(bits)) / base) - f32(top - exponentOf(bits)) * LN2;
  return vec2f(y, r - y);
}

fn findLogSpread(logMean: f32, observed: f32) -> f32 {
  var sum = 0.0;
  for (var run = lane; run < params.runs; run += GROUP) {
    let sample = sampleAt(run);
    let y = select(bitcast<f32>(sample.x) - logMean, 0.0, sample.y == MISSING);
    sum += y * y;
  }
  return sqrt(total(vec4f(sum)).x / observed);
}

// Replaces the samples, fills the tallies, and completes the frame.
fn standardise(start: Frame, grid: Grid, exact: bool) -> Frame {
  var frame = start;
  let span = toFloat(grid.span);
  let base = toFloat(grid.origin) + toFloat(grid.centre);
  let positive = (frame.families & POSITIVE_ONLY) != 0u;
  var powers = vec4f();
  var others = vec4f();
  for (var run = lane; run < params.runs; run += GROUP) {
    let bits = sampleAt(run);
    if (bits.y != MISSING) {
      let offset = subtract(toFixed(bits, grid.top), grid.origin);
      let gap = difference(offset, grid.centre);
      let d = gap / span;
      var logs = vec2f();
      if (positive) {
        logs = logOf(bits, gap / base, grid.top, base);
      }
      powers += d * vec4f(1.0, d, d * d, d * d * d);
      others += vec4f(logs, f32(tally(offset, grid.span)), 0.0);
      samples[point * params.runs + run] = bitcast<vec2u>(vec2f(logs.x, d));
    }
  }
  let m = total(powers) / f32(frame.observed);
  let averages = total(others) / f32(frame.observed);
  let variance = m.y - m.x * m.x;
  frame.centre = toFloat(grid.centre) / span;
  frame.level = base / span;
  frame.mean = m.x;
  frame.spread = sqrt(variance);
  frame.skewness = (m.z - m.x * (3.0 * m.y - 2.0 * m.x * m.x)) / (variance * frame.spread);
  frame.kurtosis = (m.w - m.x * (4.0 * m.z - m.x * (6.0 * m.y - 3.0 * m.x * m.x))) / (variance * variance);
  if (positive) {
    frame.logMean = averages.x;
    frame.logSpread = findLogSpread(averages.x, f32(frame.observed));
    frame.logLow = logOf(frame.low, -toFloat(grid.centre) / base, grid.top, base).x;
    frame.logHigh = logOf(frame.high, difference(grid.span, grid.centre) / base, grid.top, base).x;
    frame.logGap = averages.y - log1pGap(m.x / frame.level);
  }
  if (averages.z > 0.0 && !exact && frame.families != 0u) {
    frame.family = UNSETTLED;
    frame.families = 0u;
  }
  return frame;
}

var<workgroup> asked: u32;

fn describeSample() -> Frame {
  if (lane == 0u) {
    asked = wanted[point];
  }
  let extent = findExtent();
  let top = max(exponentOf(extent.low), exponentOf(extent.high));
  var frame = Frame();
  frame.low = extent.low;
  frame.high = extent.high;
  frame.observed = extent.observed;
  if (extent.observed == 0u) {
    frame.family = EMPTY;
  } else if (extent.grain == SUBNORMAL) {
    frame.family = UNSETTLED;
  } else if (all(extent.low == extent.high)) {
    frame.family = CONSTANT;
  } else if (top < 100u || top > 2000u) {
    frame.family = UNSETTLED;
  } else {
    frame.family = NONE;
    frame.families = applicable(extent, workgroupUniformLoad(&asked));
    // With eleven bits to spare, f64 too would work out the rule for bins without rounding.
    frame = standardise(frame, layGrid(extent, top), extent.grain >= i32(top) - 1075 + 11);
  }
  return frame;
}

@compute @workgroup_size(GROUP)
fn describe(
  @builtin(local_invocation_index) index: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  if (!enter(index, group, groups)) {
    return;
  }
  let frame = describeSample();
  if (lane == 0u) {
    frames[point] = frame;
  }
  for (var k = lane; k < params.bins; k += GROUP) {
    counts[point * params.bins + k] = atomicLoad(&tallies[k]);
  }
}
