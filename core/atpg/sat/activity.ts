/** The variables of recent conflicts, most active first (Moskewicz and others, "Chaff"). */
export class ActivityHeap {
  private readonly activity: Float64Array;
  /** One more than a variable's place in the heap; 0 when it is not there. */
  private readonly place: Int32Array;
  private readonly heap: Int32Array;
  private readonly bumped: number[] = [];
  private size = 0;
  private increment = 1;

  constructor(capacity: number) {
    this.activity = new Float64Array(capacity);
    this.place = new Int32Array(capacity);
    this.heap = new Int32Array(capacity);
  }

  bump(variable: number): void {
    if (this.activity[variable] === 0) this.bumped.push(variable);
    this.activity[variable] += this.increment;
    if (this.place[variable] > 0) this.raise(variable, this.place[variable] - 1);
  }

  decay(): void {
    this.increment /= 0.92;
    if (this.increment < 1e100) return;
    for (const variable of this.bumped)
      this.activity[variable] = this.activity[variable] * 1e-100 + 1e-200;
    this.increment *= 1e-100;
  }

  /** Makes a variable available again, if it has ever been in a conflict. */
  release(variable: number): void {
    if (this.activity[variable] > 0 && this.place[variable] === 0)
      this.raise(variable, this.size++);
  }

  /** Removes and returns the most active variable; -1 when there is none. */
  take(): number {
    if (this.size === 0) return -1;
    const { heap, activity, place } = this;
    const top = heap[0];
    const last = heap[--this.size];
    let at = 0;
    for (let child = 1; child < this.size; child = 2 * at + 1) {
      if (child + 1 < this.size && activity[heap[child + 1]] > activity[heap[child]]) child++;
      if (activity[heap[child]] <= activity[last]) break;
      place[(heap[at] = heap[child])] = at + 1;
      at = child;
    }
    place[(heap[at] = last)] = at + 1;
    place[top] = 0;
    return top;
  }

  clear(): void {
    for (const variable of this.bumped) this.activity[variable] = this.place[variable] = 0;
    this.bumped.length = this.size = 0;
    this.increment = 1;
  }

  private raise(variable: number, from: number): void {
    const { heap, activity, place } = this;
    let at = from;
    while (at > 0 && activity[heap[(at - 1) >> 1]] < activity[variable]) {
      place[(heap[at] = heap[(at - 1) >> 1])] = at + 1;
      at = (at - 1) >> 1;
    }
    place[(heap[at] = variable)] = at + 1;
  }
}
