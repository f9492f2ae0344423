// The search for the bandwidth with the least leave-one-out score. The score is often flat, or has false minima, far
// from the true one, so the search is global first. It moves in steps t: a bandwidth is its column's base × 2^t.
import type { Job } from "../../engine/job.ts";
import { range } from "../../support/arrays.ts";
import { invalidInput } from "../../support/errors.ts";
import { largestLambda } from "./bandwidth.ts";
import type { Predictor } from "./columns.ts";
import type { CrossValidation } from "./types.ts";

const LOWEST = -12;
const HIGHEST = 5;
const MOST_ROUNDS = 8;

/** A relative gain that single precision cannot tell from none, and one too small to be worth another round. */
const NOISE = 3e-7;
const SETTLED = 1e-5;

/** Golden section stops at a bracket this many steps wide, where a parabola does better than scores can be compared. */
const NARROW = 0.03;
const GOLDEN = (3 - Math.sqrt(5)) / 2;

/** Bandwidths are scored together until their estimates would take this many numbers. */
const VALUES_AT_ONCE = 2 ** 23;

export interface Scorer {
  /** The score of each set of bandwidths, which is infinite or NaN where it has none. */
  score(bandwidths: number[][]): Promise<number[]>;
  /** How many columns it smooths. */
  columns: number;
  close(): void;
}

interface Trial {
  steps: number[];
  score: number;
}

const gains = (trial: Trial, over: Trial, share: number): boolean =>
  trial.score + share * Math.abs(trial.score) < over.score;

class Search {
  private readonly tried = new Map<string, Trial>();
  private expected: number;

  constructor(
    private readonly job: Job,
    private readonly columns: Predictor[],
    private readonly scott: number[],
    private readonly scorer: Scorer,
  ) {
    this.expected = columns.length === 1 ? 30 : 18 + 85 * columns.length;
  }

  /** A category's base is the λ that ignores it, and its lowest step stands for 0. */
  bandwidth(column: number, step: number): number {
    const { levels } = this.columns[column];
    if (!levels) return this.scott[column] * 2 ** step;
    return step <= LOWEST ? 0 : largestLambda(levels) * 2 ** step;
  }

  highest(column: number): number {
    return this.columns[column].levels ? 0 : HIGHEST;
  }

  async evaluate(candidates: number[][]): Promise<Trial[]> {
    const { job, tried, scorer } = this;
    const fresh = candidates.filter((steps) => !tried.has(`${steps}`));
    const together = Math.ceil(VALUES_AT_ONCE / (this.columns[0].values.length * (scorer.columns + 1)));
    for (let first = 0; first < fresh.length; first += together) {
      this.expected = Math.max(this.expected, tried.size + fresh.length - first + 1);
      job.progress("cross-validating", tried.size, this.expected);
      const group = fresh.slice(first, first + together);
      const scores = await scorer.score(group.map((steps) => steps.map((step, j) => this.bandwidth(j, step))));
      group.forEach((steps, i) => {
        tried.set(`${steps}`, { steps, score: Number.isNaN(scores[i]) ? Number.POSITIVE_INFINITY : scores[i] });
      });
    }
    return candidates.map((steps) => tried.get(`${steps}`) as Trial);
  }

  along({ steps }: Trial, column: number, values: number[]): Promise<Trial[]> {
    return this.evaluate(values.map((value) => steps.map((step, j) => (j === column ? value : step))));
  }

  /** Widest first, so that a tie goes to the smoother fit. */
  scan(from: Trial, column: number): Promise<Trial[]> {
    const top = this.highest(column);
    return this.along(
      from,
      column,
      range(top - LOWEST + 1).map((i) => top - i),
    );
  }

  async scanTogether(): Promise<Trial> {
    const { columns, scott } = this;
    const ruleStep = (levels: string[], j: number): number =>
      Math.round(Math.log2(scott[j] / largestLambda(levels) || 1));
    const at = (step: number): number[] =>
      columns.map(({ levels }, j) => (levels ? Math.max(LOWEST, ruleStep(levels, j)) : step));
    const steps = columns.every(({ levels }) => levels) ? [0] : range(HIGHEST - LOWEST + 1).map((i) => HIGHEST - i);
    return bestOf(await this.evaluate(steps.map(at)));
  }

  /** Golden section within `radius` steps, then the vertex of the parabola through the last bracket. */
  async refine(from: Trial, column: number, radius: number): Promise<Trial> {
    const step = ({ steps }: Trial): number => steps[column];
    const ends = [Math.max(LOWEST, step(from) - radius), Math.min(this.highest(column), step(from) + radius)];
    let [low, high] = await this.along(from, column, ends);
    let best = from;
    while (step(high) - step(low) > NARROW) {
      const upwards = step(high) - step(best) > step(best) - step(low);
      const [trial] = await this.along(from, column, [step(best) + GOLDEN * (step(upwards ? high : low) - step(best))]);
      if (gains(trial, best, NOISE)) [low, best, high] = upwards ? [best, trial, high] : [low, trial, best];
      else if (upwards) high = trial;
      else low = trial;
    }
    const [left, right] = [step(best) - step(low), step(high) - step(best)];
    const [fall, rise] = [(low.score - best.score) * right, (high.score - best.score) * left];
    const vertex = step(best) + (fall * right - rise * left) / (2 * (fall + rise));
    if (!(vertex > step(low) && vertex < step(high))) return best;
    const [trial] = await this.along(from, column, [vertex]);
    return gains(best, trial, NOISE) ? best : trial;
  }

  /** Tries `improve` on one column after another until a round gains no more than `share`. */
  async cycle(from: Trial, share: number, improve: (best: Trial, column: number, round: number) => Promise<Trial>) {
    let best = from;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = best;
      for (const column of this.columns.keys()) best = await improve(best, column, round);
      if (this.columns.length === 1 || !gains(best, before, share)) break;
    }
    return best;
  }

  /** Every score along one column through `best`. */
  curve(best: Trial, column: number): CrossValidation["curves"][number] {
    const trials = [...this.tried.values()]
      .filter(({ steps }) => steps.every((step, j) => j === column || step === best.steps[j]))
      .sort((a, b) => a.steps[column] - b.steps[column]);
    return {
      bandwidths: Float64Array.from(trials, ({ steps }) => this.bandwidth(column, steps[column])),
      scores: Float64Array.from(trials, ({ score }) => score),
    };
  }

  finish(): void {
    this.job.progress("cross-validating", this.expected, this.expected);
    this.scorer.close();
  }
}

function bestOf(trials: Trial[]): Trial {
  return trials.reduce((best, trial) => (gains(trial, best, NOISE) ? trial : best));
}

function noteEdges(job: Job, { name, levels }: Predictor, step: number, scan: Trial[], best: Trial): void {
  if (levels) return;
  if (step > HIGHEST - NARROW) job.note(`Cross-validation chose the widest bandwidth it tried for ${name}.`);
  else if (!gains(best, scan[scan.length - 1], NOISE)) {
    job.note(`Cross-validation found the narrowest bandwidth for ${name} as good as any, as happens with tied values.`);
  }
}

/** `scott` has each column's bandwidth by Scott's rule. */
export async function searchBandwidth(
  job: Job,
  columns: Predictor[],
  scott: number[],
  scorer: Scorer,
): Promise<CrossValidation & { bandwidth: number[] }> {
  const search = new Search(job, columns, scott, scorer);
  const coarse = await search.cycle(await search.scanTogether(), 0, async (best, column) =>
    bestOf([best, ...(await search.scan(best, column))]),
  );
  if (!Number.isFinite(coarse.score)) {
    throw invalidInput(
      'No bandwidth leaves an estimate for every row left out; pass more rows, or a bandwidth other than "cv".',
    );
  }
  const best = await search.cycle(coarse, SETTLED, (from, column, round) =>
    search.refine(from, column, round ? 0.5 : 1),
  );
  for (const [j, column] of columns.entries()) noteEdges(job, column, best.steps[j], await search.scan(best, j), best);
  search.finish();
  return {
    bandwidth: best.steps.map((step, j) => search.bandwidth(j, step)),
    score: best.score,
    curves: columns.map((_, j) => search.curve(best, j)),
  };
}
