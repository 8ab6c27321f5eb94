import assert from 'node:assert/strict';
import { assertRefused, assertWarned, mat, readAll, series } from '../helpers/recordings.mjs';

const signal = (length, seed) => series(length, (i) => ((i * i + seed) % 251) - 100);
const transposed = (rows) => rows[0].map((_, i) => rows.map((row) => row[i]));
const scalar = (name, value) => ({ name, rows: [[value]] });
const INFO = [
  'Source: record db/1',
  'val has 2 rows (signals) and 3 columns (samples/signal)',
  'Sampling frequency: 125 Hz  Sampling interval: 0.008 sec',
  'Row\tSignal\tGain\tBase\tUnits',
  '1\tlead II\t200\t0\tmV',
  '2\tABP\t2\t-100\tmmHg',
  '',
  'To convert from raw units to the physical units shown',
].join('\n');

describe('reading MATLAB files', () => {
  const [a, b] = [signal(40_000, 1), signal(40_000, 2)];
  const forms = [{ version: 4 }, { version: 4, bigEndian: true }, {}, { bigEndian: true }, { compressed: true }];
  for (const form of forms) {
    it(`reads vectors, rows and columns of ${JSON.stringify(form)}, from any time`, async () => {
      const variables = [
        { name: 'ecg', rows: [a], type: 'single' },
        { name: 'rows', rows: [a, b], type: 'int16' },
        { name: 'columns', rows: transposed([a, b]) },
        scalar('Fs', 100),
      ];
      const { fs, data, warnings } = await readAll(mat(variables, form), { from: 2 });
      const [x, y] = [a.slice(200), b.slice(200)];
      assert.deepEqual([fs, warnings], [100, []]);
      assert.deepEqual(data, { ecg: x, 'rows 1': x, 'rows 2': y, 'columns 1': x, 'columns 2': y });
    });
  }

  it('calibrates by the .info file, also with spaces for its tabs', async () => {
    const file = mat(
      [
        {
          name: 'val',
          rows: [
            [200, -32768, -100],
            [60, 80, 100],
          ],
          type: 'int16',
        },
      ],
      { version: 4 },
    );
    for (const info of [INFO, INFO.replaceAll('\t', '  ')]) {
      const { fs, data, units } = await readAll(file, { name: 'm.mat', companions: { 'm.info': Buffer.from(info) } });
      assert.deepEqual([fs, data, units.ABP], [125, { 'lead II': [1, NaN, -0.5], ABP: [80, 90, 100] }, 'mmHg']);
    }
    const wrong = (info, message) => assertRefused(info, message, { name: 'm.info', companions: { 'm.mat': file } });
    await wrong(INFO.replace('\t200', '\tx'), /^Line 5 of "m.info" gives "x" as the gain/);
    await wrong(INFO.replace(/2\tABP.*/, ''), /describes 1 signals, but the .mat file holds 2/);
    assertWarned(await readAll(file, { fs: 1 }), /no .info or .hea file/);
  });

  it('takes the rate and the gaps from a vector of times, or from a first column of them', async () => {
    const times = series(100, (i) => (i < 50 ? i : i + 10) / 250);
    for (const variables of [
      [
        { name: 'x', rows: [a.slice(0, 100)] },
        { name: 't', rows: [times] },
      ],
      [{ name: 'x', rows: transposed([times, a.slice(0, 100)]) }],
    ]) {
      const { fs, data, gaps } = await readAll(mat(variables));
      assert.deepEqual([fs, Object.values(data), gaps], [250, [a.slice(0, 100)], [[50, 60]]]);
    }
  });

  it("takes AcqKnowledge's labels, units and interval", async () => {
    const texts = { labels: ['ECG ', 'Resp'], units: ['mV', 'V '], isi_units: ['ms'] };
    const variables = [{ name: 'data', rows: transposed([signal(9, 1), signal(9, 2)]) }, scalar('isi', 0.5)];
    const { fs, units } = await readAll(
      mat([...variables, ...Object.entries(texts).map(([name, rows]) => ({ name, rows }))]),
    );
    assert.deepEqual([fs, units], [2000, { ECG: 'mV', Resp: 'V' }]);
  });

  it('says what it leaves out', async () => {
    const file = mat([
      { name: 'peaks', rows: [[3, 7]] },
      { name: 'x', rows: [signal(9, 1)] },
      { name: 'meta', rows: [[1]], kind: 2 },
    ]);
    const result = await readAll(file, { fs: 10 });
    assert.deepEqual(Object.keys(result.data), ['x']);
    assertWarned(result, /not "meta"/, /shorter arrays .* "peaks"/);
    assert.deepEqual((await readAll(file, { fs: 10, channel: 'peaks' })).data, { peaks: [3, 7] });
    await assertRefused(file, /states no sampling rate/);
    await assertRefused('MATLAB 7.3 MAT-file'.padEnd(600, '\0'), /'-v7'/);
  });

  it('plays what there is of a file that is cut short', async () => {
    const result = await readAll(mat([{ name: 'x', rows: [signal(9, 1)] }]).subarray(0, -20), { fs: 1 });
    assert.deepEqual(result.data.x, signal(6, 1));
    assertWarned(result, /cut short/);
    await assertRefused(
      mat([{ name: 'x', rows: [a] }], { compressed: true }).subarray(0, -200),
      /cut short within "x"/,
      { fs: 1 },
    );
  });
});
