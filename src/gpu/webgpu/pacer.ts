/** Far below the 2 s after which Windows resets a GPU, and short enough to abort and to share with a display. */
const TARGET_MS = 30;

/** Operations that even a software adapter does in about the target time. */
const FIRST_BUDGET = 5e7;

/** One submit runs while the next waits, so the device never idles and the queue never grows. */
const IN_FLIGHT = 2;

/** Learns from the time that submits take how much work of each kernel fits in one. It never affects a result. */
export class Pacer {
  /** For how long in all the device has had a submit to work on. */
  busyMs = 0;
  private readonly budgets = new Map<string, number>();
  private readonly inFlight: Promise<void>[] = [];
  private lastDone = 0;

  budget(kernel: string): number {
    return this.budgets.get(kernel) ?? FIRST_BUDGET;
  }

  submitted(kernel: string, work: number, done: Promise<unknown>): void {
    const submittedAt = performance.now();
    const finish = (): void => {
      const now = performance.now();
      const budget = this.budget(kernel);
      const elapsed = now - Math.max(submittedAt, this.lastDone);
      const fits = (work * TARGET_MS) / Math.max(elapsed, 0.1);
      this.busyMs += elapsed;
      // A small submit measures latency, not speed. The floor holds where completion is only polled on a timer.
      if (work >= budget / 4) this.budgets.set(kernel, Math.max(FIRST_BUDGET / 2, Math.min(fits, 2 * budget)));
      this.lastDone = now;
      this.inFlight.shift();
    };
    this.inFlight.push(done.then(finish, finish));
  }

  /** Resolves when there is room for another submit. */
  async room(): Promise<void> {
    while (this.inFlight.length >= IN_FLIGHT) await this.inFlight[0];
  }
}
