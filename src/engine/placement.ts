import { LaneLost, type Venue, type Work } from "../kernels/backend.ts";
import { HaloclineError, messageOf } from "../support/errors.ts";
import type { LocalEngine, Slot } from "./engine.ts";

/** Below this much time on one core, uploading and compiling for a GPU cost more than they save. */
const GPU_SECONDS = 0.1;

/** A back end that keeps losing lanes over one piece of work is given up. */
const MOST_RETRIES = 3;

/** Where fallbacks are reported. */
export interface Reporter {
  note(sentence: string): void;
}

const sentence = (text: string): string => text.split("\n")[0].replace(/[.\s]*$/, ".");

/** Walks one piece of work down the engine's order of preference. */
export class Placement {
  private readonly candidates: Slot[];
  private retries = 0;
  private lastFailure?: { slot: Slot; error: unknown };

  /** `local` work is a side job of the host's, which stays on this machine's CPU. */
  constructor(
    private readonly engine: LocalEngine,
    private readonly work: Work,
    local = false,
  ) {
    const isGpu = ({ name }: Slot): boolean => name === "webgpu" || name === "webgl";
    const hasCpu = engine.slots.includes(engine.cpu);
    const small = work.seconds < GPU_SECONDS && hasCpu && !engine.force;
    const wanted = engine.slots.filter((slot) => !isGpu(slot) || (work.precision === "single" && !small));
    this.candidates = local || wanted.length === 0 ? [engine.cpu] : wanted;
  }

  /** The lanes of the best back end that is left. */
  async venue(reporter: Reporter): Promise<Venue> {
    for (;;) {
      this.engine.assertLive();
      const slot = this.candidates[0];
      if (!slot) throw this.giveUp();
      const backend = await slot.open().catch((error: unknown) => messageOf(error));
      const slow =
        typeof backend !== "string" && backend.software && this.engine.mayPassOver(slot) && this.candidates.length > 1;
      const refusal =
        typeof backend === "string"
          ? backend
          : slow
            ? `${backend.device} is slower than the CPU`
            : backend.refusal(this.work);
      if (typeof backend === "string" || refusal) {
        reporter.note(sentence(`${slot.name} was passed over: ${refusal}`));
        this.lastFailure = { slot, error: new LaneLost(refusal) };
        this.candidates.shift();
        continue;
      }
      try {
        const venue = await backend.venue(this.work);
        for (const note of venue.notes) reporter.note(note);
        return venue;
      } catch (error) {
        this.failed(error, reporter);
      }
    }
  }

  /** Takes a failure of the last venue, after which `venue` gives another. Throws if another could do no better. */
  failed(error: unknown, reporter: Reporter): void {
    if (error instanceof HaloclineError && (error.code === "invalid-input" || error.code === "diverged")) throw error;
    const slot = this.candidates[0];
    this.lastFailure = { slot, error };
    reporter.note(sentence(`Work on ${slot.name} failed and was done again: ${messageOf(error)}`));
    if (!(error instanceof LaneLost && this.retries++ < MOST_RETRIES)) {
      this.candidates.shift();
      this.retries = 0;
    }
  }

  private giveUp(): HaloclineError {
    const { slot, error } = this.lastFailure as { slot: Slot; error: unknown };
    if (error instanceof HaloclineError) return error;
    const remedy = slot.name === "cpu" ? "" : ` Add "cpu" to the engine's back ends to fall back on it.`;
    const message = sentence(`${slot.name} could not run ${this.work.kernel.name}: ${messageOf(error)}`) + remedy;
    return new HaloclineError(error instanceof LaneLost ? "unavailable" : "internal", message, { cause: error });
  }
}
