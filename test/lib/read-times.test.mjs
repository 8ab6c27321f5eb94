import assert from 'node:assert/strict';
import { assertNear } from '../helpers/assert.mjs';
import { assertWarned, readAll, series } from '../helpers/recordings.mjs';
import { whiteNoise } from '../helpers/signals.mjs';

const LENGTH = 20_000;
const noise = whiteNoise(2 * LENGTH, 5);
const read = (times, heading = 'time (ms)') =>
  readAll(`${heading},x\n${times.map((time, i) => `${time},${i % 7}.5\n`).join('')}`);
const packet = (i, size) => Math.floor(i / size);

/** Each is a rate, the time in ms that sample `i` is stamped with, and how many samples a gap may be off. */
const CLOCKS = {
  exact: [250, (i) => 4 * i, 0],
  'rounded to milliseconds at 360 Hz': [360, (i) => Math.round(i / 0.36), 0],
  'rounded to milliseconds at 800 Hz': [800, (i) => Math.floor(i / 0.8), 1],
  'rounded to milliseconds at 995 Hz': [995, (i) => Math.floor(i / 0.995), 1],
  'rounded to milliseconds at 1008 Hz': [1008, (i) => Math.floor(i / 1.008), 1],
  'rounded to milliseconds at 504 Hz': [504, (i) => Math.floor(i / 0.504), 1],
  'rounded to milliseconds at 2000 Hz': [2000, (i) => Math.floor(i / 2), 2],
  'rounded to seconds': [100, (i) => 1000 * Math.floor(i / 100 + 0.37), 100],
  jittery: [200, (i) => (5 * i + 1.2 * noise[i]).toFixed(3), 1],
  'one for each packet': [130, (i) => Math.round((packet(i, 73) * 73) / 0.13 + 20 * Math.abs(noise[packet(i, 73)])), 8],
  'of arrival in bursts': [
    250,
    (i) => (packet(i, 120) * 480 + (i % 120) * 0.01 + 5 * Math.abs(noise[packet(i, 120)])).toFixed(3),
    4,
  ],
  'held up once, and catching up': [250, (i) => (i >= 9000 && i < 9200 ? 4 * 9200 : 4 * i), 0],
};

describe('reading a column of times', () => {
  for (const [name, [rate, stamp, slack]] of Object.entries(CLOCKS)) {
    it(`finds the mean rate and no gap in times that are ${name}`, async () => {
      const { fs, gaps, warnings, data } = await read(series(LENGTH, stamp));
      assert.deepEqual(
        { fs, gaps, warnings, length: data.x.length },
        { fs: rate, gaps: [], warnings: [], length: LENGTH },
      );
    });

    it(`finds the holes in times that are ${name}`, async () => {
      // Whole packets are lost, of either size.
      const lost = 73 * 120;
      const { fs, gaps } = await read(series(LENGTH, (i) => stamp(i < lost * 2 ? i : i + lost)));
      assertNear(fs, rate, rate / 1000, 'rate');
      assert.deepEqual(
        gaps.map(([from]) => from),
        [2 * lost],
      );
      assertNear(gaps[0][1] - gaps[0][0], lost, slack + 1, 'length of the gap');
    });
  }

  it('finds single lost samples, even when they are many', async () => {
    for (const [step, share] of [
      [4, 0.15],
      [1, 0.01],
      [1 / 0.36, 0.002],
    ]) {
      const kept = series(LENGTH, (i) => i).filter(
        (i) => i < 2 || i > LENGTH - 50 || Math.abs(noise[i]) > share * 1.25,
      );
      const { fs, gaps } = await read(kept.map((i) => Math.round(i * step)));
      assertNear(fs, 1000 / step, 1e-9, 'rate');
      assert.deepEqual(
        gaps.map(([, to]) => to),
        kept.filter((i, k) => k > 0 && i > kept[k - 1] + 1),
      );
    }
  });

  it('finds a hole in a handful of rows, and names its line', async () => {
    const result = await read([0, 4, 8, 12, 100, 104, 108]);
    assert.deepEqual([result.fs, result.gaps], [250, [[4, 25]]]);
    assertWarned(result, /^Line 6 .* follows a gap; 21 samples are missing/);
  });

  it('finds lost samples by a counter that starts again', async () => {
    const counts = series(500, (i) => (i < 100 ? i : i + 3) % 16);
    assert.deepEqual((await readAll(`fs=100\nnSeq,x\n${counts.map((count) => `${count},0.5\n`).join('')}`)).gaps, [
      [100, 103],
    ]);
  });

  it('is not thrown by one wrong time', async () => {
    for (const wrong of [0, 9e9]) {
      const { fs, gaps } = await read(series(500, (i) => (i === 250 ? wrong : 4 * i)));
      assert.deepEqual([fs, gaps], [250, []]);
    }
  });

  it('says when time steps back, or changes its pace', async () => {
    const restarted = await read(series(600, (i) => 4 * (i % 300)));
    assert.equal(restarted.fs, 250);
    assertWarned(restarted, /^Line 302 .* steps back/);
    const changed = await read(series(LENGTH, (i) => (i < 12_000 ? 4 * i : 48_000 + 3 * (i - 12_000))));
    assertWarned(changed, /another rate/);
  });

  it('reads clocks, dates and zones, across midnight and a change to summer time', async () => {
    const at = (i, hours = 0) => new Date(Date.UTC(2024, 2, 30, 23 + hours, 59, 58) + 10 * i).toISOString();
    const spellings = [
      (i) => at(i),
      (i) => at(i).slice(11, -1),
      (i) => `${at(i, i < 300 ? 1 : 2).slice(0, -1)}+0${i < 300 ? 1 : 2}:00`,
      (i) => `${i < 200 ? '3/30/2024 11' : '3/31/2024 12'}${at(i).slice(13, -1)} ${i < 200 ? 'PM' : 'AM'}`,
      (i) => `${i < 200 ? 30 : 31}.03.2024 ${at(i).slice(11, -1).replace('.', ':')}`,
      (i) => Date.parse(at(i)),
      (i) => Date.parse(at(i)) / 1000,
      (i) => 45_381.5 + i / 8_640_000,
    ];
    for (const spell of spellings) {
      const { fs, gaps, warnings } = await read(series(500, spell), 'timestamp');
      assert.deepEqual({ fs, gaps, warnings }, { fs: 100, gaps: [], warnings: [] }, String(spell(0)));
    }
  });
});
