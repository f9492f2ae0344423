// A job needs f32 `operations` or f64 `doubles`, moves `bytes` within a working set of `resident` bytes, or has bytes
// `copied` from file to file. The counts are of the method's own mathematics: they leave out indexing, checks of the
// input, copies between threads and all that is computed only to be thrown away.

/** Which of the machine's limits would take longest over these needs, and what share of `seconds` that is. */
export function shareOfLimit({ operations = 0, doubles = 0, bytes = 0, resident = 0, copied = 0 }, limits, seconds) {
  const bandwidth = limits.bandwidth.find((level) => level.resident >= resident) ?? limits.bandwidth.at(-1);
  const bounds = {
    arithmetic: (operations + 2 * doubles) / limits.operations,
    bandwidth: bytes / bandwidth.bytes,
    "file copying": copied / limits.copied,
  };
  const [bound, least] = Object.entries(bounds).reduce((a, b) => (b[1] > a[1] ? b : a));
  return { bound, share: least / seconds };
}
