/** Bad input or settings. The message names the cause, then the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(cause: string, remedy: string) {
    super(`${cause}. ${remedy}.`);
  }
}

/** A short rendering of a user's value, for an error message. */
export function quote(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
