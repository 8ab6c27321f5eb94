/** Keeps, of the candidates that it is offered, those with the smallest errors, the best first. */
export class Shortlist {
  readonly ids: Int32Array;
  readonly errors: Float64Array;
  length = 0;

  constructor(capacity: number) {
    this.ids = new Int32Array(capacity);
    this.errors = new Float64Array(capacity);
  }

  /** Only a smaller error than this gets onto the list. */
  get bar(): number {
    return this.length < this.errors.length ? Infinity : this.errors[this.length - 1];
  }

  offer(id: number, error: number): void {
    const { ids, errors } = this;
    if (error >= this.bar) return;
    if (this.length < ids.length) this.length++;
    let k = this.length - 1;
    for (; k > 0 && errors[k - 1] > error; k--) {
      ids[k] = ids[k - 1];
      errors[k] = errors[k - 1];
    }
    ids[k] = id;
    errors[k] = error;
  }
}
