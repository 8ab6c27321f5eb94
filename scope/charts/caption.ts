import { element, setChildren, setText } from '../dom';
import { traceColour } from '../look';

export interface CaptionItem {
  label: string;
  /** A place in the palette; without it, there is no swatch. */
  colour?: number;
  note?: string;
  value?: string;
}

/** The names of what a chart shows. */
export class Caption {
  readonly root = element('div', 'caption');
  private readonly chips: HTMLElement[] = [];

  show(items: CaptionItem[]): void {
    items.forEach(({ label, colour, note = '', value = '' }, k) => {
      this.chips[k] ??= element(
        'span',
        'chip',
        element('i'),
        element('b'),
        element('span', 'note'),
        element('span', 'value'),
      );
      const [swatch, ...texts] = this.chips[k].children;
      (swatch as HTMLElement).style.background = colour === undefined ? '' : traceColour(colour);
      swatch.toggleAttribute('hidden', colour === undefined);
      [label, note, value].forEach((text, part) => setText(texts[part], text));
    });
    setChildren(this.root, this.chips.slice(0, items.length));
  }
}
