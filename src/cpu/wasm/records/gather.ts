// Lists records, and copies them out in a given order.
import { get, set, TAG_BYTES } from "./arrays";

/** After `gather`. */
export let gatheredBytes: u32 = 0;

export function listFixed(from: u32, count: u32, length: u32, starts: usize, lengths: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    set<u32>(starts, i, from + i * length);
    set<u32>(lengths, i, length);
  }
}

/** Reads the tags of `count` records. False unless they fill `from` to `end` exactly. */
export function listTagged(from: u32, end: u32, count: u32, starts: usize, lengths: usize, places: usize): bool {
  let at = from;
  for (let i: u32 = 0; i < count; i++) {
    const length = load<u32>(at, 8);
    if (<u64>at + TAG_BYTES + length > end) return false;
    set<u64>(places, i, load<u64>(at));
    set<u32>(starts, i, at + TAG_BYTES);
    set<u32>(lengths, i, length);
    at += TAG_BYTES + length;
  }
  return at === end;
}

/**
 * Copies the records in `order` to `out` while they fit in `room`, and counts them. With `places`, each follows its
 * tag. It copies 32 bytes at a time, so it reads and writes that far past the ends.
 */
export function gather(
  order: usize,
  count: u32,
  starts: usize,
  lengths: usize,
  places: usize,
  out: u32,
  room: u32,
): u32 {
  const tag = places ? TAG_BYTES : 0;
  let at = out;
  let done: u32 = 0;
  for (; done < count; done++) {
    const record = get<u32>(order, done);
    const length = get<u32>(lengths, record);
    if (at - out + tag + length > room) break;
    if (places) {
      store<u64>(at, get<u64>(places, record));
      store<u32>(at, length, 8);
      at += TAG_BYTES;
    }
    const from = get<u32>(starts, record);
    for (let i: u32 = 0; i < length; i += 32) {
      v128.store(at + i, v128.load(from + i));
      v128.store(at + i, v128.load(from + i, 16), 16);
    }
    at += length;
  }
  gatheredBytes = at - out;
  return done;
}
