/** A draft puts off the whole parse by its own time, so it must be clearly quicker. */
const MAX_SHARE_OF_REPARSE = 0.75;
/** One slow draft proves nothing: the first runs cold, and may be made without a lean unit. */
const LOSSES_IN_A_ROW = 2;
const REPARSES_TO_SIT_OUT = 10;
/** A user does not notice less. */
const SLOW_DRAFT_MS = 50;

/** Whether drafts of a file pay. They do not where all of it is needed for every answer. */
export class DraftGain {
  private draftMs: number | undefined;
  private losses = 0;
  private pause = 0;

  get isWorthTrying(): boolean {
    return this.pause === 0;
  }

  /** The draft since the last reparse took long enough to be worth a second unit. */
  get wasSlow(): boolean {
    return (this.draftMs ?? 0) > SLOW_DRAFT_MS;
  }

  drafted(ms: number): void {
    this.draftMs = ms;
  }

  reparsed(ms: number): void {
    if (this.draftMs === undefined) this.pause = Math.max(0, this.pause - 1);
    else this.losses = this.draftMs > MAX_SHARE_OF_REPARSE * ms ? this.losses + 1 : 0;
    if (this.draftMs !== undefined && this.losses >= LOSSES_IN_A_ROW) this.pause = REPARSES_TO_SIT_OUT;
    this.draftMs = undefined;
  }
}
