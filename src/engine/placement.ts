import { type Backend, LaneLost, type Venue, type Work } from "../kernels/backend.ts";
import { HaloclineError, messageOf } from "../support/errors.ts";
import type { LocalEngine } from "./engine.ts";
import type { Slot } from "./slot.ts";

/** The calling thread finishes work this short sooner than a GPU could be found. */
const SMALL_SECONDS = 0.02;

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
    const small = work.seconds < SMALL_SECONDS && !engine.force && engine.slots.includes(engine.cpu);
    const wanted = engine.slots.filter(({ isGpu }) => !isGpu || (work.precision === "single" && !small));
    // A kernel with no program of its own is one that only cluster workers serve.
    if (!work.kernel.programs.cpu) this.candidates = engine.slots.filter(({ name }) => name === "cluster");
    else this.candidates = local || wanted.length === 0 ? [engine.cpu] : wanted;
  }

  /** The lanes of the best back end that is left. */
  async venue(reporter: Reporter): Promise<Venue> {
    for (;;) {
      this.engine.assertLive();
      const slot = this.candidates[0];
      if (!slot) throw this.giveUp();
      const backend = await this.consider(slot).catch((error: unknown) => {
        reporter.note(sentence(`${slot.name} was passed over: ${messageOf(error)}`));
        this.lastFailure = { slot, error: error instanceof HaloclineError ? error : new LaneLost(messageOf(error)) };
      });
      if (!backend) {
        this.candidates.shift();
        continue;
      }
      try {
        const double = this.work.doubleOnCpu && slot.name === "cpu";
        const venue = await backend.venue(double ? { ...this.work, precision: "double" } : this.work);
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

  /** Long-lived work may lose many lanes in all, as long as it gets on in between. */
  succeeded(): void {
    this.retries = 0;
  }

  /** The slot's back end, or nothing if the work is too small for it. Throws the reason if it is unfit. */
  private async consider(slot: Slot): Promise<Backend | undefined> {
    const { engine, candidates, work } = this;
    if (slot.isGpu && candidates.length > 1 && engine.mayPassOver(slot)) {
      const { software, device } = await slot.open();
      const breakEven = software
        ? Number.POSITIVE_INFINITY
        : candidates.includes(engine.cpu)
          ? await slot.breakEven(engine.cpu)
          : 0;
      if (breakEven === Number.POSITIVE_INFINITY) throw new Error(`${device} is slower than the CPU`);
      if (work.seconds < breakEven) return undefined;
    }
    const backend = await slot.ready();
    const refusal = backend.refusal(work);
    if (refusal) throw new Error(refusal);
    return backend;
  }

  private giveUp(): HaloclineError {
    const { slot, error } = this.lastFailure as { slot: Slot; error: unknown };
    if (error instanceof HaloclineError) return error;
    const remedy = slot.name === "cpu" ? "" : ` Add "cpu" to the engine's back ends to fall back on it.`;
    const message = sentence(`${slot.name} could not run ${this.work.kernel.name}: ${messageOf(error)}`) + remedy;
    return new HaloclineError(error instanceof LaneLost ? "unavailable" : "internal", message, { cause: error });
  }
}
