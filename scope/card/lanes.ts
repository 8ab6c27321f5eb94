import { Lane } from '../charts/lane';
import { extentOf } from '../data/auto-scale';
import { type Clock, type Span, isFlowing, windowOf } from '../data/clocks';
import { type Trace, marksOf } from '../data/traces';
import { Keyed, setChildren } from '../dom';
import { look } from '../look';
import { bindGestures } from './gestures';
import type { Viewpoint } from './viewpoint';

const NOTABLE_DELAY_SECONDS = 0.75;
const LONGEST_WAVE_SECONDS = 0.5;

interface Plan {
  clock: Clock;
  traces: Trace[];
  timeAxis: boolean;
}

function plansOf(traces: Trace[], clockOf: (trace: Trace) => Clock, overlaid: boolean): Plan[] {
  return [...new Set(traces.map(clockOf))].flatMap((clock) => {
    const own = traces.filter((trace) => clockOf(trace) === clock);
    const groups = overlaid
      ? [...new Set(own.map(({ unit }) => unit))].map((unit) => own.filter((trace) => trace.unit === unit))
      : own.map((trace) => [trace]);
    return groups.map((group, k) => ({ clock, traces: group, timeAxis: k === groups.length - 1 }));
  });
}

function noteOf({ stream, channel }: Trace, clock: Clock, now: number): string {
  if (stream.ended) return 'ended';
  if (!isFlowing(stream, now)) return 'no new samples';
  if (stream.store.read(channel, stream.store.end - 1, stream.store.end).includes(NaN)) return 'samples missing';
  const delay = clock.to - stream.playhead.at(now);
  return delay >= NOTABLE_DELAY_SECONDS ? `${Math.round(delay)} s behind` : '';
}

/** A scope's plots against time. */
export class Lanes {
  private readonly keyed = new Keyed<Lane>();
  private lanes: Lane[] = [];

  constructor(
    private readonly root: HTMLElement,
    private readonly view: Viewpoint,
  ) {
    bindGestures(root, view, () => this.lanes[0]?.chart.area.getBoundingClientRect());
  }

  get count(): number {
    return this.lanes.length;
  }

  /** Returns whether a scale is still on the move. */
  show(traces: Trace[], clockOf: (trace: Trace) => Clock, now: number): boolean {
    const { view } = this;
    const { layout, seconds, scale, grid, marks } = view.choices;
    const plans = plansOf(traces, clockOf, layout === 'overlaid');
    const lanes = (this.lanes = this.keyed.sync(
      plans,
      (plan) => [look.key, plan.timeAxis, ...plan.traces.map(({ key }) => key)].join(),
      (plan) => new Lane(plan.timeAxis, () => (view.changed = true)),
    ));
    setChildren(
      this.root,
      lanes.map(({ root }) => root),
    );

    const spans = plans.map(({ clock }) => windowOf(clock, seconds, view.back));
    const curves = plans.map((plan, k) => plan.traces.map((trace) => lanes[k].curveOf(trace, spans[k])));
    const extents = curves.map((own) => extentOf(own.map(({ y }) => y)));
    // A wave that begins out of view still has a band.
    const widened = ({ from, to }: Span): Span => ({
      from: from - LONGEST_WAVE_SECONDS,
      to: to + LONGEST_WAVE_SECONDS,
    });
    const placed = marks
      ? marksOf(traces, (trace) => widened(windowOf(clockOf(trace), seconds, view.back)))
      : undefined;
    const gutter = Math.max(...lanes.map(({ chart }) => chart.longestLabel));
    const probes = view.cursors ?? (view.pointer === undefined ? [] : [view.backAt(view.pointer)]);
    plans.forEach(({ clock, traces: own }, k) => {
      const sameUnit = extents.filter((_, other) => plans[other].traces[0].unit === own[0].unit);
      const extent = scale === 'shared' ? extentOf(sameUnit.map((range) => range ?? [])) : extents[k];
      const scene = {
        traces: own,
        curves: curves[k],
        marks: placed,
        span: spans[k],
        extent: scale === 'hold' && lanes[k].scale.fitted ? undefined : extent,
        paper: grid === 'ecg',
        // The same place on the screen in every lane, whichever clock it has.
        probes: probes.map((back) => spans[k].from + view.backAt(0) - back),
        gutter,
        noteOf: (trace: Trace) => noteOf(trace, clock, view.recording.frozenAt ?? now),
      };
      lanes[k].show(scene, now);
    });
    return lanes.some((lane) => lane.scale.unsettled || lane.chart.longestLabel > gutter);
  }

  destroy(): void {
    this.keyed.clear();
  }
}
