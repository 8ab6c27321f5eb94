/** How a signal compares with its clean reference. */
export interface Comparison {
  /** 10·log10(var(reference) / var(signal − reference)), in dB. */
  snr: number;
  /** RMS of the difference over the reference's standard deviation, in percent. */
  prd: number;
  correlation: number;
  /** Energy of the difference over the energy of the reference, in percent. */
  delta: number;
  samples: number;
}

/** A perfect match reads this instead of infinity, which neither JSON nor a gauge can hold. */
const HIGHEST_SNR_DB = 300;

/** Means and centred sums of a reference and of the error, kept apart so that an offset costs no precision. */
export class Moments {
  private count = 0;
  private meanReference = 0;
  private meanError = 0;
  private referenceSquares = 0;
  private errorSquares = 0;
  private products = 0;

  /** Leaves out the samples that either lacks. */
  add(signal: ArrayLike<number>, reference: ArrayLike<number>): this {
    for (let i = 0; i < signal.length; i++) {
      const error = signal[i] - reference[i];
      if (!Number.isNaN(error)) this.shift(1, reference[i] - this.meanReference, error - this.meanError);
    }
    return this;
  }

  merge(other: Moments): this {
    if (other.count === 0) return this;
    this.shift(other.count, other.meanReference - this.meanReference, other.meanError - this.meanError);
    this.referenceSquares += other.referenceSquares;
    this.errorSquares += other.errorSquares;
    this.products += other.products;
    return this;
  }

  /** Undefined while the reference has not varied. */
  comparison(): Comparison | undefined {
    const { count, referenceSquares, errorSquares, products } = this;
    if (!(referenceSquares > 0)) return undefined;
    const errorEnergy = errorSquares + count * this.meanError ** 2;
    const signalSquares = referenceSquares + 2 * products + errorSquares;
    return {
      snr: Math.min(HIGHEST_SNR_DB, 10 * Math.log10(referenceSquares / errorSquares)),
      prd: 100 * Math.sqrt(errorEnergy / referenceSquares),
      correlation: signalSquares > 0 ? (referenceSquares + products) / Math.sqrt(referenceSquares * signalSquares) : 0,
      delta: (100 * errorEnergy) / (referenceSquares + count * this.meanReference ** 2),
      samples: count,
    };
  }

  /** Takes in `count` samples whose means lie the given steps away. */
  private shift(count: number, referenceStep: number, errorStep: number): void {
    const share = count / (this.count + count);
    const weight = this.count * share;
    this.count += count;
    this.meanReference += share * referenceStep;
    this.meanError += share * errorStep;
    this.referenceSquares += weight * referenceStep * referenceStep;
    this.errorSquares += weight * errorStep * errorStep;
    this.products += weight * referenceStep * errorStep;
  }
}

export function compare(signal: ArrayLike<number>, reference: ArrayLike<number>): Comparison | undefined {
  return new Moments().add(signal, reference).comparison();
}
