// CRC-32 as in zlib, sixteen bytes a step: table k holds the effect of a byte that k more bytes follow.
import { get, set } from "./arrays";

const TABLES = memory.data(16 * 256 * 4, 16);

function fillTables(): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    set<u32>(TABLES, byte, remainder);
  }
  for (let i: u32 = 256; i < 16 * 256; i++) {
    const before = get<u32>(TABLES, i - 256);
    set<u32>(TABLES, i, (before >> 8) ^ get<u32>(TABLES, before & 255));
  }
}

/** @inline */
function effect(byte: u32, following: u32): u32 {
  return load<u32>(TABLES + 1024 * following + (byte << 2));
}

/** @inline */
function effectOfFour(word: u32, following: u32): u32 {
  const low = effect(word & 255, following + 3) ^ effect((word >> 8) & 255, following + 2);
  return low ^ (effect((word >> 16) & 255, following + 1) ^ effect(word >> 24, following));
}

export function crc32(from: u32, length: u32, previous: u32): u32 {
  if (get<u32>(TABLES, 1) === 0) fillTables();
  const end = from + length;
  let crc = ~previous;
  let at = from;
  for (; at + 16 <= end; at += 16) {
    const rest =
      effectOfFour(load<u32>(at, 4), 8) ^ effectOfFour(load<u32>(at, 8), 4) ^ effectOfFour(load<u32>(at, 12), 0);
    crc = rest ^ effectOfFour(load<u32>(at) ^ crc, 12);
  }
  for (; at < end; at++) crc = (crc >> 8) ^ effect((crc ^ load<u8>(at)) & 255, 0);
  return ~crc;
}
