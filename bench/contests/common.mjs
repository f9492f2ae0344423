export const count = (value) => Math.round(value).toLocaleString("en-US");

/** The largest gap between our values and as many as the peer gave, in units of `unit(theirs)`. NaN spreads. */
export const largestGap = (ours, theirs, unit = Math.abs) =>
  theirs.reduce((worst, value, i) => Math.max(worst, Math.abs(ours[i] - value) / unit(value)), 0);

/** A peer with its arguments. One that does only 1/`times` of the work has its time multiplied by that. */
export const withArguments = ({ version, run }, args, times = 1) => ({
  version,
  run() {
    const { seconds, answer } = run(...args);
    return { seconds: times * seconds, answer };
  },
});
