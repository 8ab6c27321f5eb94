const TRACE_COLOURS = 8;
const COLOURS = [
  'text',
  'muted',
  'panel',
  'grid',
  'gap',
  'cursor',
  'mark',
  'paper',
  'paper-fine',
  'paper-bold',
] as const;

/** What the style sheet says, for those who draw on a canvas. */
export interface Look {
  /** Changes when any of the rest does. */
  key: string;
  colours: Record<(typeof COLOURS)[number], string>;
  traces: string[];
  rem: number;
  fontFamily: string;
}

function read(): Look {
  const style = getComputedStyle(document.documentElement);
  const colour = (name: string): string => style.getPropertyValue(`--${name}`).trim();
  return {
    key: `${colour('panel')} ${style.fontSize}`,
    colours: Object.fromEntries(COLOURS.map((name) => [name, colour(name)])) as Look['colours'],
    traces: Array.from({ length: TRACE_COLOURS }, (_, k) => colour(`trace-${k}`)),
    rem: parseFloat(style.fontSize),
    fontFamily: style.fontFamily,
  };
}

export let look = read();

export const traceColour = (index: number): string => look.traces[index % TRACE_COLOURS];

/** `chosen` is `light` or `dark`; with anything else the page follows the system. */
export function applyTheme(chosen: string | null): void {
  const dark = chosen === 'dark' || (chosen !== 'light' && matchMedia('(prefers-color-scheme: dark)').matches);
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  look = read();
}
