import type { Trace } from '../data/traces';
import { element, find, setAttribute, setShown, setText } from '../dom';
import { formatDuration, formatValue } from '../format';
import { look, traceColour } from '../look';
import type { Choices, Viewpoint } from './viewpoint';

/** Intervals from this on may be a heart's or a breath's, and so are given as a rate a minute. */
const SHORTEST_BEAT_SECONDS = 0.2;

function cursorText([a, b]: [number, number]): string {
  const seconds = Math.abs(a - b);
  if (seconds === 0) return 'Δt 0 ms';
  const rate =
    seconds >= SHORTEST_BEAT_SECONDS ? `${formatValue(60 / seconds)} /min` : `${formatValue(1 / seconds)} Hz`;
  return `Δt ${seconds < 10 ? `${formatValue(1000 * seconds)} ms` : `${seconds.toFixed(2)} s`} · ${rate}`;
}

/** A card's buttons and menus. In its template, `data-choice` names what a control sets. */
export class Controls {
  private readonly choosers: (HTMLButtonElement | HTMLSelectElement)[];
  private readonly scrubber: HTMLInputElement;
  private listed = '';

  constructor(
    private readonly card: HTMLElement,
    private readonly view: Viewpoint,
    exports: Record<'png' | 'csv', () => void>,
  ) {
    const actions = {
      ...exports,
      pause: () => view.togglePause(),
      cursors: () => view.toggleCursors(),
      'zoom-in': () => view.zoomStep('in'),
      'zoom-out': () => view.zoomStep('out'),
    };
    for (const [name, action] of Object.entries(actions)) this.part(name).onclick = action;
    this.choosers = [...card.querySelectorAll<HTMLButtonElement | HTMLSelectElement>('[data-choice]')];
    for (const chooser of this.choosers) {
      chooser.addEventListener(chooser instanceof HTMLSelectElement ? 'change' : 'click', () => {
        const { choice = '', otherwise } = chooser.dataset;
        view.choose({ [choice]: otherwise && this.isChosen(chooser) ? otherwise : chooser.value });
      });
    }
    const marks = this.part<HTMLInputElement>('marks');
    marks.onchange = () => view.choose({ marks: marks.checked });
    this.scrubber = this.part('scrubber');
    this.scrubber.oninput = () => view.scrollTo((1 - this.scrubber.valueAsNumber) * view.furthestBack);
  }

  show(traces: Trace[]): void {
    const { view } = this;
    for (const chooser of this.choosers) {
      if (chooser instanceof HTMLButtonElement) setAttribute(chooser, 'aria-pressed', this.isChosen(chooser));
      else if (!this.isChosen(chooser) && chooser !== document.activeElement) {
        chooser.value = String(view.choices[chooser.dataset.choice as keyof Choices]);
      }
    }
    this.card.classList.toggle('paused', view.paused);
    setText(this.part('pause-text'), view.paused ? 'Resume' : 'Pause');
    setAttribute(this.part('cursors'), 'aria-pressed', view.cursors !== undefined);
    setText(this.part('seconds'), formatDuration(Number(view.choices.seconds.toPrecision(3))));
    setShown(this.part('difference'), view.cursors !== undefined);
    if (view.cursors) setText(this.part('difference'), cursorText(view.cursors));
    const place = 1 - (view.back / view.furthestBack || 0);
    if (Math.abs(this.scrubber.valueAsNumber - place) > 1e-4) this.scrubber.valueAsNumber = place;
    this.listTraces(traces);
  }

  private part<Part extends HTMLElement>(name: string): Part {
    return find<Part>(`[data-part="${name}"]`, this.card);
  }

  private isChosen({ dataset, value }: HTMLButtonElement | HTMLSelectElement): boolean {
    return this.view.choices[dataset.choice as keyof Choices] === value;
  }

  private listTraces(traces: Trace[]): void {
    const listed = JSON.stringify([look.key, traces.map(({ key, label }) => [key, label])]);
    if (listed === this.listed) return;
    this.listed = listed;
    const { view } = this;
    const rows = traces.map(({ key, label, colour }) => {
      const box = Object.assign(element('input'), { type: 'checkbox', checked: !view.hiddenTraces.has(key) });
      box.style.accentColor = traceColour(colour);
      box.onchange = () => {
        view.hiddenTraces[box.checked ? 'delete' : 'add'](key);
        view.changed = true;
      };
      return element('label', 'check', box, label);
    });
    this.part('traces').replaceChildren(...rows);
  }
}
