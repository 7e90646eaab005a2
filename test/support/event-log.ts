/** What has happened so far, and a way to await what has not. */
export class EventLog<T> {
  readonly all: T[] = [];
  private readonly arrivals = new EventTarget();

  /** Waiting fails once `failure` rejects, instead of hanging until the test's time is up. */
  constructor(private readonly failure: Promise<never>) {}

  add(event: T) {
    this.all.push(event);
    this.arrivals.dispatchEvent(new Event("event"));
  }

  /** The first match, past or future, from position `from` of `all` on. */
  async waitFor(matches: (event: T, index: number) => boolean = () => true, from = 0): Promise<T> {
    for (let index = from; ; index++) {
      if (index >= this.all.length) await Promise.race([this.arrival(), this.failure]);
      if (matches(this.all[index], index)) return this.all[index];
    }
  }

  /** The first match still to come. Call it before whatever causes the event. */
  next(matches?: (event: T, index: number) => boolean): Promise<T> {
    return this.waitFor(matches, this.all.length);
  }

  private arrival() {
    return new Promise((resolve) => this.arrivals.addEventListener("event", resolve, { once: true }));
  }
}
