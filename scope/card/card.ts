import type { ScopeInfo, ScopeUpdate } from '../../nodes/scope/protocol';
import type { Analysis, Subject } from '../charts/analysis';
import { AverageView } from '../charts/average';
import { PortraitView } from '../charts/portrait';
import { SpectrumView } from '../charts/spectrum';
import { type Clock, clocksOf, windowOf } from '../data/clocks';
import { csvOf, csvOfAverages } from '../data/csv';
import type { Recording } from '../data/recording';
import { type Trace, TraceList } from '../data/traces';
import { Keyed, download, find, setAttribute, setChildren, setShown, setText } from '../dom';
import { look } from '../look';
import { Controls } from './controls';
import { Lanes } from './lanes';
import { pictureOf } from './picture';
import { Tiles } from './tiles';
import { Viewpoint } from './viewpoint';

const ANALYSES = { spectrum: SpectrumView, average: AverageView, portrait: PortraitView };
/** Even a card at rest is drawn this often, so that it shows when its sources fall silent. */
const REST_MS = 1000;
/** More would not fit on a screen; the options menu chooses among the rest. */
const MOST_TRACES = 32;

function summaryOf({ streams }: Recording): string {
  const infos = [...streams.values()].map(({ info }) => info);
  const few = (texts: string[], what: string): string => {
    const distinct = [...new Set(texts)].filter(Boolean);
    return distinct.length > 3 ? `${distinct.length} ${what}` : distinct.join(', ');
  };
  const rates = infos.map(({ fs }) => `${Number(fs.toPrecision(5))} Hz`);
  const topics = infos.map(({ topic }) => topic);
  return [few(topics, 'topics'), few(rates, 'rates')].filter(Boolean).join(' · ');
}

/** The richest thing that a card has to show, which decides its controls. */
function contentOf({ streams, averages, readings }: Recording): string {
  if (streams.size > 0) return 'traces';
  if (averages.size > 0) return 'average';
  return readings.size > 0 ? 'readings' : 'none';
}

/** One scope node on the page. */
export class Card {
  readonly root = document.importNode(find('.card', find<HTMLTemplateElement>('#card').content), true);
  private readonly view: Viewpoint;
  private readonly controls: Controls;
  private readonly lanes: Lanes;
  private readonly tiles = new Tiles(find('.tiles', this.root));
  private readonly traceList = new TraceList();
  private readonly analyses = new Keyed<Analysis>();
  private readonly observer = new IntersectionObserver(
    (entries) => (this.inSight = entries.some((entry) => entry.isIntersecting)),
  );
  private inSight = true;
  private subject?: Subject;
  private drawn = { state: '', at: 0, unsettled: false };

  constructor(public info: ScopeInfo) {
    this.view = new Viewpoint(info.settings);
    this.lanes = new Lanes(find('.lanes', this.root), this.view);
    this.controls = new Controls(this.root, this.view, { png: () => void this.savePng(), csv: () => this.saveCsv() });
    this.observer.observe(this.root);
  }

  describe(info: ScopeInfo): void {
    this.info = info;
    this.view.adopt(info.settings);
    this.root.dataset.scope = info.id;
    this.root.ariaLabel = info.name;
    setText(find('h3', this.root), info.name);
  }

  receive(update: ScopeUpdate): void {
    this.view.receive(update);
  }

  press(key: string): boolean {
    return this.view.press(key);
  }

  /** Draws only if something has changed, and the card is on the screen. */
  draw(now: number): void {
    const { view, drawn } = this;
    const { recording } = view;
    const clocks = clocksOf([...recording.streams.values()], recording.frozenAt ?? now, view.choices.follow);
    const state = [look.key, recording.version, ...clocks.map(({ to }) => to)].join();
    const due = this.inSight && (view.changed || drawn.unsettled || state !== drawn.state);
    if (!due && now - drawn.at < REST_MS) return;
    view.changed = false;
    this.drawn = { state, at: now, unsettled: this.show(clocks, state, now) };
  }

  destroy(): void {
    this.observer.disconnect();
    this.lanes.destroy();
    this.analyses.clear();
  }

  private show(clocks: Clock[], state: string, now: number): boolean {
    const { view, root } = this;
    const { recording, choices } = view;
    const all = this.traceList.of([...recording.streams.values()]);
    const wanted = all.filter(({ key }) => !view.hiddenTraces.has(key));
    const traces = wanted.slice(0, MOST_TRACES);
    const averages = [...recording.averages.values()];
    const clockOf = ({ stream }: Trace): Clock => clocks.find(({ streams }) => streams.includes(stream)) ?? clocks[0];
    if (traces.length > 0) view.clock = clockOf(traces[0]);
    this.subject = {
      traces,
      averages,
      spanOf: (trace) => windowOf(clockOf(trace), choices.seconds, view.back),
      revision: [state, choices.seconds, view.back, ...traces.map(({ key }) => key)].join(),
    };

    setAttribute(root, 'data-content', contentOf(recording));
    const cut = wanted.length > traces.length ? ` · ${traces.length} of ${wanted.length} traces` : '';
    setText(find('.summary', root), summaryOf(recording) + cut);
    this.controls.show(all);
    this.tiles.show(recording.readings, recording.frozenAt ?? now);
    const scalesMove = this.lanes.show(traces, clockOf, now);
    root.style.setProperty('--lanes', String(Math.max(1, this.lanes.count)));
    const kind = traces.length > 0 ? choices.view : averages.length > 0 ? 'average' : 'traces';
    return this.showAnalysis(kind === 'traces' ? [] : [kind], this.subject, now) || scalesMove;
  }

  private showAnalysis(kinds: (keyof typeof ANALYSES)[], subject: Subject, now: number): boolean {
    const side = find('.side', this.root);
    const analyses = this.analyses.sync(
      kinds,
      (kind) => `${look.key} ${kind}`,
      (kind) => new ANALYSES[kind](() => (this.view.changed = true)),
    );
    setChildren(
      side,
      analyses.map(({ root }) => root),
    );
    setShown(side, analyses.length > 0);
    return analyses.some((analysis) => analysis.show(subject, now));
  }

  private fileName(extension: string): string {
    const name = this.info.name.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '') || 'scope';
    // Swedish dates run from the year to the second, in local time.
    const time = new Date().toLocaleString('sv').replace(/[-:]/g, '').replace(' ', '-');
    return `${name}-${time}.${extension}`;
  }

  private async savePng(): Promise<void> {
    const picture = await pictureOf(this.root);
    if (picture) download(this.fileName('png'), picture);
  }

  private saveCsv(): void {
    if (!this.subject) return;
    const { traces, spanOf, averages } = this.subject;
    // The byte order mark makes Excel read "µV" as UTF-8.
    const text = `\uFEFF${traces.length > 0 ? csvOf(traces, spanOf) : csvOfAverages(averages)}`;
    download(this.fileName('csv'), new Blob([text], { type: 'text/csv' }));
  }
}
