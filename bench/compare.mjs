// Measures the machine's limits, then holds each contest and prints it.
import { here, inChild, withScratch } from "./child-process.mjs";
import { measureLimits } from "./limits/measure.mjs";
import { shareOfLimit } from "./limits/share.mjs";
import { describeLimits, percent, rounded, rowPrinter } from "./print.mjs";

function describePeer(peer, seconds) {
  if (!peer) return [];
  if (peer.missing) return [peer.name, `not timed: ${peer.missing}`];
  const verdict = `${peer.agrees ? "agree" : "DIFFER"} (${peer.difference.toPrecision(2)})`;
  return [peer.name, rounded(peer.seconds), `${rounded(peer.seconds / seconds)}×`, verdict];
}

export async function compare(isWanted, { peers, ...request }) {
  const limits = await withScratch(measureLimits);
  console.log(
    `${describeLimits(limits)
      .map((row) => row.join(": "))
      .join("\n")}\n`,
  );
  const printRow = rowPrinter({
    Workload: 14,
    Seconds: 8,
    "Peak MB": 8,
    "Share of the limit": 21,
    ...(peers && { Peer: 30, "Its seconds": 12, Ratio: 8, Answers: 0 }),
  });
  const contests = [];
  for (const name of (await inChild("contest", () => [])).filter(isWanted)) {
    try {
      const scripts = peers && here("peers");
      const result = await inChild("contest", (place) => [name, { ...request, ...place, scripts }]);
      const { seconds, peakMegabytes, needs, peer } = result;
      const { share, bound } = shareOfLimit(needs, limits, seconds);
      printRow([
        name,
        rounded(seconds),
        peakMegabytes,
        `${percent(share)} of ${bound}`,
        ...describePeer(peer, seconds),
      ]);
      contests.push({ workload: name, ...result, share, bound });
      if (peer?.agrees === false) process.exitCode = 1;
    } catch (error) {
      printRow([name, "failed", "", error.message]);
      contests.push({ workload: name, error: error.message });
      process.exitCode = 1;
    }
  }
  return { limits, contests };
}
