const withMinus = (text: string): string => text.replace(/^-(?=[0.]*$)/, '').replace(/^-/, '−');

/** With just the digits that tell it from a value `step` away. */
export function formatToStep(value: number, step: number): string {
  const size = Math.abs(value);
  if (size < step / 2) return '0';
  const place = Math.floor(Math.log10(step) + 1e-9) - (/^2\.5e/.test(step.toExponential(1)) ? 1 : 0);
  if (place >= -4 && place <= 4) return withMinus(value.toFixed(Math.max(0, -place)));
  const digits = Math.floor(Math.log10(size) + 1e-9) - place;
  return withMinus(value.toExponential(Math.min(15, Math.max(0, digits))).replace(/(\.0+)?e\+?/, 'e'));
}

/** About three significant digits. */
export function formatValue(value: number): string {
  if (Number.isNaN(value)) return '–';
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '−∞';
  const size = Math.abs(value);
  if (size >= 1e7 || (size < 1e-3 && size > 0)) return withMinus(value.toExponential(2).replace('e+', 'e'));
  return withMinus(size >= 100 || size === 0 ? value.toFixed(0) : value.toPrecision(3));
}

export function withUnit(text: string, unit: string): string {
  return unit ? `${text} ${unit}` : text;
}

export function formatDuration(seconds: number): string {
  const short = (value: number): number => Number(value.toPrecision(4));
  if (seconds < 1) return `${short(1000 * seconds)} ms`;
  return seconds >= 120 && seconds % 60 === 0 ? `${seconds / 60} min` : `${short(seconds)} s`;
}

/** A time on an axis: 12 s, 1:05, or 2:01:05.2. */
export function formatTime(seconds: number, step: number): string {
  const decimals = Math.max(0, Math.min(6, -Math.floor(Math.log10(step) + 1e-9)));
  const rounded = Number(seconds.toFixed(decimals));
  if (rounded < 60) return `${withMinus(rounded.toFixed(decimals))} s`;
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals > 0 ? decimals + 3 : 2, '0');
  const minutes = Math.floor(rounded / 60);
  if (minutes < 60) return `${minutes}:${rest}`;
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, '0')}:${rest}`;
}

export function formatFixed(value: number, decimals: number): string {
  return withMinus(value.toFixed(decimals));
}
