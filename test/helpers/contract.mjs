// The frame contract as seeded property tests, for any method that emits the samples it gets.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { frameLength, sliceFrame } from '#lib/signal/frame';
import { gather, openStream, run } from '#lib/signal/run';
import { assertNear, assertSamples } from './assert.mjs';
import { rms } from './signals.mjs';

/** Like `run`, but in frames whose sizes cycle through `sizes`. */
export function runInFrames(processor, frame, options, sizes) {
  const stream = openStream(processor, options);
  const outputs = [];
  for (let from = 0, k = 0; from < frameLength(frame); k++) {
    const to = from + sizes[k % sizes.length];
    outputs.push(stream.push(sliceFrame(frame, from, to)));
    from = to;
  }
  return gather([...outputs, stream.flush()], frame.fs);
}

const mapped = (frame, change) => ({
  ...frame,
  channels: frame.channels.map((channel) => ({ ...channel, data: channel.data.map(change) })),
});

function assertSameEvents(actual, expected, tolerance) {
  const times = ({ events = [] }) => events.map(({ at }) => at);
  assertSamples(times(actual), times(expected), tolerance, 'event');
}

/** Registers the tests. `makeFrame` gives a typical input; its first channel is the one that is processed. */
export function itKeepsTheContract(processor, makeFrame, options = {}, { runs = 5 } = {}) {
  const check = (arbitrary, test) =>
    fc.assert(fc.property(arbitrary, test), { seed: 1, numRuns: runs, endOnFailure: true });
  const first = (frame) => frame.channels[0].data;

  it('gives the same output however the input is framed', () => {
    const input = makeFrame();
    const whole = run(processor, input, options).frame;
    check(fc.array(fc.integer({ min: 1, max: 900 }), { minLength: 3, maxLength: 8 }), (sizes) => {
      const { frame } = runInFrames(processor, input, options, sizes);
      whole.channels.forEach(({ data }, c) => assertSamples(frame.channels[c].data, data, 1e-9 * (rms(data) || 1)));
      assertSameEvents(frame, whole, 1e-9);
    });
  });

  it('keeps missing samples missing, and no others', () => {
    const input = makeFrame();
    const length = frameLength(input);
    check(fc.tuple(fc.nat(length - 1), fc.integer({ min: 1, max: Math.ceil(2 * input.fs) })), ([from, count]) => {
      const missing = (i) => i < 3 || (i >= from && i < from + count);
      const output = first(
        run(
          processor,
          mapped(input, (value, i) => (missing(i) ? NaN : value)),
          options,
        ).frame,
      );
      assert.equal(output.length, length);
      assert.equal(
        output.findIndex((value, i) => Number.isFinite(value) === missing(i)),
        -1,
      );
    });
  });

  it('does not depend on the unit', () => {
    const input = makeFrame();
    const plain = run(processor, input, options).frame;
    for (const scale of [1e-9, 1e9]) {
      const { frame } = run(
        processor,
        mapped(input, (value) => value * scale),
        options,
      );
      assertNear(rms(first(frame).map((value, i) => value / scale - first(plain)[i])), 0, 1e-4 * rms(first(plain)));
      assertSameEvents(frame, plain, 1e-3);
    }
  });

  it('survives constant, silent and very short streams', () => {
    const input = makeFrame();
    const short = [1, 2, Math.ceil(input.fs)].map((length) => sliceFrame(input, 0, length));
    for (const frame of [mapped(input, () => 0), mapped(input, () => 512), ...short]) {
      const output = run(processor, frame, options).frame;
      assert.equal(frameLength(output), frameLength(frame));
      assert.ok(output.channels.every(({ data }) => data.every(Number.isFinite)));
    }
  });
}
