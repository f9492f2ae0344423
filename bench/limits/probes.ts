// AssemblyScript loops that do nothing but arithmetic, or nothing but move memory.

/**
 * 12 vector operations a turn, in six chains of products and six of sums: as many as fit in x86's registers. Long
 * products of 1 and sums of 0 stay normal numbers, and the compiler cannot know that those are what it is given.
 */
export function arithmetic(turns: i32, one: f32, zero: f32): f32 {
  const factor = f32x4.splat(one);
  const term = f32x4.splat(zero);
  let a = v128.load(0);
  let b = v128.load(16);
  let c = v128.load(32);
  let d = v128.load(48);
  let e = v128.load(64);
  let f = v128.load(80);
  let g = v128.load(96);
  let h = v128.load(112);
  let i = v128.load(128);
  let j = v128.load(144);
  let k = v128.load(160);
  let l = v128.load(176);
  do {
    a = f32x4.mul(a, factor);
    b = f32x4.add(b, term);
    c = f32x4.mul(c, factor);
    d = f32x4.add(d, term);
    e = f32x4.mul(e, factor);
    f = f32x4.add(f, term);
    g = f32x4.mul(g, factor);
    h = f32x4.add(h, term);
    i = f32x4.mul(i, factor);
    j = f32x4.add(j, term);
    k = f32x4.mul(k, factor);
    l = f32x4.add(l, term);
  } while (--turns);
  const first = f32x4.add(f32x4.add(f32x4.add(a, b), f32x4.add(c, d)), f32x4.add(e, f));
  const second = f32x4.add(f32x4.add(f32x4.add(g, h), f32x4.add(i, j)), f32x4.add(k, l));
  return f32x4.extract_lane(f32x4.add(first, second), 0);
}

/** Adds the second `half` bytes of memory to the first: two reads and a write. */
export function stream(half: usize): void {
  let at: usize = 0;
  do {
    v128.store(at, f32x4.add(v128.load(at), v128.load(at + half)));
    v128.store(at, f32x4.add(v128.load(at, 16), v128.load(at + half, 16)), 16);
    v128.store(at, f32x4.add(v128.load(at, 32), v128.load(at + half, 32)), 32);
    v128.store(at, f32x4.add(v128.load(at, 48), v128.load(at + half, 48)), 48);
    at += 64;
  } while (at < half);
}
