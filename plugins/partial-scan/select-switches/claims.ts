/** An object, and the mode in which something wants it. */
export type Claim = readonly [object: string, mode: string];

/** What a search has reserved so far. An object may be claimed often, but in one mode only. */
export class Claims {
  private readonly modes = new Map<string, string>();
  /** For each granted request: the objects that it was the first to claim. */
  private readonly granted: string[][] = [];

  /** Grants all of the claims or none. */
  take(claims: readonly Claim[]): boolean {
    const own: string[] = [];
    this.granted.push(own);
    for (const [object, mode] of claims) {
      if (!this.modes.has(object)) {
        this.modes.set(object, mode);
        own.push(object);
      } else if (this.modes.get(object) !== mode) {
        this.releaseLast();
        return false;
      }
    }
    return true;
  }

  releaseLast(): void {
    for (const object of this.granted.pop() ?? []) this.modes.delete(object);
  }
}
