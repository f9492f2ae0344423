// Fitted values and leave-one-out estimates on the CPU for half the pairs: see kernels/smoother-mutual.ts.
import type { Job } from "../../../engine/job.ts";
import type { Precision } from "../../../kernels/backend.ts";
import { LEAF_ROWS, recordLength, type SmootherShared, WEIGHT } from "../../../kernels/smoother.ts";
import type { MutualResult, MutualTask } from "../../../kernels/smoother-mutual.ts";
import { evenRanges } from "../../../partition/ranges.ts";
import { mutualKernel } from "../kernels.ts";
import { mutualAccuracy } from "./accuracy.ts";
import type { DirectSums } from "./direct.ts";
import type { Estimates, Request } from "./estimates.ts";
import { Session, taskSeconds } from "./sessions.ts";

/** Each task returns sums for all the rows after it, which is only cheap beside its pairs while they are this few. */
const MOST_SUMS = 2 ** 18;

/** Direct sums are as quick below this many seconds a row, some 1,500 neighbours. */
const LEAST_SECONDS = 1.5e-6;

/** A direct sum knows its row's total weight, and so stops about this many bits sooner. */
const SOONER = 8;

/** The cost beside that of direct sums which reach as far. */
const SHARE = 0.55;

export class MutualSums {
  private readonly session: Session<SmootherShared, MutualTask, MutualResult>;

  constructor(
    private readonly job: Job,
    private readonly shared: SmootherShared,
    private readonly direct: DirectSums,
    options: { precision: Precision; local: boolean },
  ) {
    this.session = new Session(job, mutualKernel, { shared, ...options });
  }

  /** Where it applies and pays, fills in the estimates within the bound. Returns the places that are left. */
  async run({ points, leaveOut }: Request, places: Uint32Array, set: Estimates, stage?: string): Promise<Uint32Array> {
    const { direct } = this;
    const { tree, values, shape, degree } = this.shared;
    const applies = points.own && places.length === tree.count && shape === "gaussian" && degree === 0;
    if (!applies || tree.count * (values.length + 1) > MOST_SUMS) return places;
    // Taking a row's own weight off again can cancel, which only single precision has a bound to catch.
    const accuracy = direct.accuracy(set.widths);
    if (leaveOut && !accuracy) return places;
    const oneByOne = direct.seconds(points, places, set.widths, direct.reach - SOONER);
    const seconds = SHARE * direct.seconds(points, places, set.widths);
    if (oneByOne < Math.max(seconds, LEAST_SECONDS * tree.count)) return places;
    if ((await direct.session.open(oneByOne)).target.backend !== "cpu") return places;

    const sums = await this.sum(set.widths, seconds, stage);
    const refused: number[] = [];
    set.take(
      { sums, anchors: undefined, accuracy: accuracy && mutualAccuracy(accuracy), withOwn: true },
      0,
      places,
      refused,
    );
    return Uint32Array.from(refused);
  }

  close(): void {
    this.session.close();
  }

  /** A record for each row. The tasks do not depend on the number of workers, so neither do the bits of the sums. */
  private async sum(widths: number[], seconds: number, stage?: string): Promise<Float64Array> {
    const { tree, values } = this.shared;
    const tasks = await this.session.open(seconds);
    const [leaves, columns] = [Math.ceil(tree.count / LEAF_ROWS), values.length + 1];
    const wanted = Math.ceil(seconds / taskSeconds(seconds, 3));
    const ranges = evenRanges(leaves, Math.min(leaves, Math.max(wanted, this.job.chooseTiles(wanted, leaves))));
    const length = recordLength({ dims: tree.dims, columns: values.length, degree: 0 });
    const records = new Float64Array(leaves * LEAF_ROWS * length);
    await tasks.map({
      stage,
      count: ranges.length,
      task: (index) => ({
        firstLeaf: ranges[index].first,
        leaves: ranges[index].count,
        widths: Float64Array.from(widths),
        reach: this.direct.reach,
      }),
      merge(sums, _, { firstLeaf }) {
        for (let run = 0; run * LEAF_ROWS < sums.length; run++) {
          const first = (firstLeaf + Math.floor(run / columns)) * LEAF_ROWS * length + WEIGHT + (run % columns);
          for (let row = 0; row < LEAF_ROWS; row++) records[first + row * length] += sums[run * LEAF_ROWS + row];
        }
      },
    });
    return records;
  }
}
