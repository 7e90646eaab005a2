/** A draft puts off the whole parse by its own time, so it must be clearly quicker. */
const MAX_SHARE_OF_REPARSE = 0.75;
const REPARSES_TO_SIT_OUT = 10;

/** Whether drafts of a file pay. They do not where its cost is outside function bodies. */
export class DraftGain {
  private draftMs: number | undefined;
  private pause = 0;

  get isWorthTrying(): boolean {
    return this.pause === 0;
  }

  drafted(ms: number): void {
    this.draftMs = ms;
  }

  reparsed(ms: number): void {
    if (this.draftMs === undefined) this.pause = Math.max(0, this.pause - 1);
    else if (this.draftMs > MAX_SHARE_OF_REPARSE * ms) this.pause = REPARSES_TO_SIT_OUT;
    this.draftMs = undefined;
  }
}
