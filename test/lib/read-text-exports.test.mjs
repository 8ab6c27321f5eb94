// The layouts in which devices and programs export their samples. The figures in them are made up.
import assert from 'node:assert/strict';
import { assertNear } from '../helpers/assert.mjs';
import { assertRefused, assertWarned, readAll, series } from '../helpers/recordings.mjs';

const LENGTH = 600;
const x = series(LENGTH, (i) => Math.round(900 * Math.sin(i / 7)) / 1000 || 0);
const y = series(LENGTH, (i) => 500 + ((i * 37) % 101));
const rows = (row, end = '\n') => series(LENGTH, row).join(end) + end;
const comma = (value) => String(value).replace('.', ',');
const EPOCH = Date.UTC(2024, 0, 31, 23, 59, 59);
const iso = (ms) => new Date(EPOCH + ms).toISOString().slice(0, -1);
const inBursts = (i, size, step) => (Math.floor(i / size) * size + size) * step + ((Math.floor(i / size) * 7) % 5);

/** Each is the file, its rate, and its channels as [unit, samples]. */
const EXPORTS = {
  'OpenBCI GUI 5': [
    '%OpenBCI Raw EXG Data\n%Number of channels = 1\n%Sample Rate = 250 Hz\n%Board = Cyton\n' +
      'Sample Index, EXG Channel 0, Digital Channel 0 (D11), Timestamp, Timestamp (Formatted)\n' +
      rows(
        (i) =>
          `${i % 256}.0, ${x[i]}, ${y[i]}, ${((EPOCH + inBursts(i, 120, 4)) / 1000 + (i % 120) * 1e-5).toExponential(15)}, ${iso(inBursts(i, 120, 4)).replace('T', ' ')}`,
      ),
    250,
    { 'EXG Channel 0': [undefined, x], 'Digital Channel 0 (D11)': [undefined, y] },
  ],
  'OpenBCI GUI 3': [
    '%OpenBCI Raw EEG Data\n%\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex\n%Other Columns = EEG data in microvolts, then Aux\n' +
      rows((i) => `${i % 256}, ${x[i]}, ${y[i]}, ${iso(inBursts(i, 4, 4)).slice(11)}, ${EPOCH + inBursts(i, 4, 4)}`),
    250,
    { 'channel 2': [undefined, x], 'channel 3': [undefined, y] },
  ],
  'OpenSignals with two devices': [
    '# OpenSignals Text File Format. Version 1\n' +
      '# {"B": {"position": 1, "sampling rate": 1000, "column": ["nSeq", "CH1"]}, "A": {"position": 0, "sampling rate": 1000, "sync interval": 2, "column": ["nSeq", "A2"]}}\n' +
      `# EndOfHeader\n${rows((i) => `${i % 16}\t${y[i]}\t${i}\t${x[i]}\t`)}`,
    1000,
    { A2: [undefined, y], CH1: [undefined, x] },
  ],
  'LabChart in German, without times': [
    `Interval=\t0,0025 s\nChannelTitle=\tEKG\tDruck\nRange=\t2,000 mV\t10,000 V\nUnitName=\t*\tmmHg\n${rows((i) => `${comma(x[i])}\t${y[i]}`)}`,
    400,
    { EKG: ['mV', x], Druck: ['mmHg', y] },
  ],
  AcqKnowledge: [
    'C:\\lab\\run 1.acq\r\n0.5 msec/sample\r\n2 channels\r\nEMG (5 - 250 Hz w/notch)\r\nmV\r\nForce, left\r\nkg\r\nmin\tCH1\tCH40\t\r\n\t600\t600\t\r\n' +
      rows((i) => `${Number((i / 120_000).toPrecision(6))}\t${x[i]}\t${y[i]}\t`, '\r\n'),
    2000,
    { 'EMG (5 - 250 Hz w/notch)': ['mV', x], 'Force, left': ['kg', y] },
  ],
  'AcqKnowledge without times': [
    `run.acq\n2 msec/sample\n2 channels\nECG\nmV\nRSP\nVolts\nCH1,CH2,\n600,600,\n${rows((i) => `${x[i]},${y[i]},`)}`,
    500,
    { ECG: ['mV', x], RSP: ['Volts', y] },
  ],
  'AcqKnowledge with one channel': [
    `run.acq\n1 msec/sample\n1 channels\nECG\nmV\nCH1\t\n600\t\n${rows((i) => `${x[i]}\t`)}`,
    1000,
    { ECG: ['mV', x] },
  ],
  'Biopac Student Lab': [
    `lesson.acq\nRecording on: 2025-02-21 11:05:38.634\n1 msec/sample\n1 channels\nECG\nmV\nmilliSec,CH2,\n,600 samples,\n${rows((i) => `${i},${x[i]},`)}`,
    1000,
    { ECG: ['mV', x] },
  ],
  'Shimmer Consensys': [
    '"sep=\t"\nS_1_Timestamp_Unix_CAL\tS_1_ECG_LA-RA_24BIT_CAL\tS_1_ECG_EMG_Status1_CAL\t\nms\tmV\tno_units\t\n' +
      rows((i) => `${(EPOCH + (i * 1000) / 512).toExponential(15).replace('e+', 'E')}\t${x[i]}\t${y[i]}\t`),
    512,
    { 'S_1_ECG_LA-RA_24BIT_CAL': ['mV', x], S_1_ECG_EMG_Status1_CAL: [undefined, y] },
  ],
  'Shimmer Consensys with formatted times': [
    `"sep=,"\nS_Timestamp_FormattedUnix_CAL,S_ECG_CAL,\nyyyy/mm/dd hh:mm:ss.000,mV,\n${rows(
      (i) =>
        `${iso(i / 0.256)
          .replace('T', ' ')
          .replaceAll('-', '/')},${x[i]},`,
    )}`,
    256,
    { S_ECG_CAL: ['mV', x] },
  ],
  'PhysioNet, quoted again': [
    `"'Elapsed time'","'II'"\n"'hh:mm:ss.mmm'","'mV'"\n${rows((i) => `"'0:0${(i / 100).toFixed(3)}'","${x[i]}"`)}`,
    100,
    { II: ['mV', x] },
  ],
  'Shimmer Capture': [
    `Shimmer,Shimmer,Shimmer,Shimmer,\nTimestamp,Timestamp,ECG,ECG,\nRAW,CAL,RAW,CAL,\nno units,mSecs,no units,mVolts,\n${rows((i) => `${(640 * i) % 65536},${i * 19.53125},${y[i]},${x[i]},`)}`,
    51.2,
    { 'ECG RAW': [undefined, y], 'ECG CAL': ['mVolts', x] },
  ],
  'Polar Sensor Logger': [
    'Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n' +
      rows(
        (i) =>
          `${iso(inBursts(i, 73, 7.69))};${599_616_000_000_000_000n + BigInt(Math.round((i * 1e9) / 130))};${(i * 1000) / 130};${y[i]}`,
      ),
    130,
    { ecg: ['uV', y] },
  ],
  'Polar, with values for some rows only': [
    `time,ecg,hr\n${rows((i) => `${1_700_000_000_000_000_000n + BigInt(Math.round((i * 1e9) / 130))},${x[i]}${i % 130 === 129 ? ',61' : ''}`)}`,
    130,
    { ecg: [undefined, x], hr: [undefined, series(LENGTH, (i) => (i % 130 === 129 ? 61 : NaN))] },
  ],
  'PhysioNet with time and date': [
    `'Time and date','II'\n'hh:mm:ss.mmm dd/mm/yyyy','mV'\n${rows((i) => `'[${iso(8 * i).slice(11)} ${i < 125 ? '31/01' : '01/02'}/2024]',${i === 3 ? '-' : x[i]}`)}`,
    125,
    { II: ['mV', x.with(3, NaN)] },
  ],
  "PhysioNet's rdsamp": [
    `   Elapsed time\t   MLII\t     V5\n      (seconds)\t   (mV)\t   (mV)\n${rows((i) => [(i / 360).toFixed(3).padStart(15), String(x[i]).padStart(7), y[i]].join('\t'))}`,
    360,
    { MLII: ['mV', x], V5: ['mV', y] },
  ],
  'Excel, with minutes and tenths': [
    `Time;ECG [mV];;\n${rows(
      (i) =>
        `${iso(10 * i)
          .slice(14, 21)
          .replace('.', ',')};${comma(x[i])};;`,
    )};;;\n;;;\n`,
    100,
    { ECG: ['mV', x] },
  ],
  'Excel, with a heading on two lines': [
    `"Time\n(ms)","ECG\n(mV)"\n${rows((i) => `${4 * i},${x[i]}`)}`,
    250,
    { ECG: ['mV', x] },
  ],
  'pandas, with its index': [`,t,emg\n${rows((i) => `${i},${i / 2000},${x[i]}`)}`, 2000, { emg: [undefined, x] }],
  'NumPy, with a comment as header': [
    `# time ecg\n${rows((i) => `${(i / 500).toExponential(18)} ${x[i].toExponential(18)}`)}`,
    500,
    { ecg: [undefined, x] },
  ],
  'aligned columns': [
    `Time (s)   Lead II (mV)   Resp\n${rows((i) => `  ${comma(i / 200)}   ${comma(x[i])}   ${y[i]}`)}`,
    200,
    { 'Lead II': ['mV', x], Resp: [undefined, y] },
  ],
  "Arduino's serial monitor": [
    rows((i) => `${iso(10 * i).slice(11)} -> ${y[i]}`),
    100,
    { 'channel 1': [undefined, y] },
  ],
  "Arduino's serial monitor with two values": [
    rows((i) => `${iso(10 * i).slice(11)} -> ${y[i]},${x[i]}`),
    100,
    { 'channel 1': [undefined, y], 'channel 2': [undefined, x] },
  ],
  'LabChart with an empty last channel': [
    `Interval=\t0.01 s\nChannelTitle=\tA\tB\n${rows((i) => `${i / 100}\t${x[i]}\t`)}`,
    100,
    { A: [undefined, x], B: [undefined, x.map(() => NaN)] },
  ],
  'whole numbers under a name that is also a unit': [
    `# fs=125\nII,V\n${rows((i) => `${y[i]},${y[i]}`)}`,
    125,
    { II: [undefined, y], V: [undefined, y] },
  ],
  'R, with its row numbers': [
    `# fs=10\n"ecg" "emg"\n${rows((i) => `"${i + 1}" ${x[i]} ${y[i]}`)}`,
    10,
    { ecg: [undefined, x], emg: [undefined, y] },
  ],
  'a time for the first row of each packet only': [
    `Patient,Smith\ntime (s),V\n${rows((i) => `${i % 20 ? '' : i / 200},${x[i]}`)}`,
    200,
    { V: [undefined, x] },
  ],
  Empatica: [`1600000000.00\n64.000000\n${rows((i) => x[i])}`, 64, { 'channel 1': [undefined, x] }],
  'a label in the first column': [
    `subject,time_ms,emg\n${rows((i) => `anna,${i},${x[i]}`)}`,
    1000,
    { emg: [undefined, x] },
  ],
  'keys and values above the table': [
    `${series(12, (k) => `gain ${k},${k}\n`).join('')}Sampling Rate (Hz),256\n\necg,emg\n${rows((i) => `${x[i]},${y[i]}`)}`,
    256,
    { ecg: [undefined, x], emg: [undefined, y] },
  ],
  'a row of keys over a row of values': [
    `fs,gain\n128,2\necg,emg\n${rows((i) => `${x[i]},${y[i]}`)}`,
    128,
    { ecg: [undefined, x], emg: [undefined, y] },
  ],
  'all values on one line': [`# fs = 300\n[${x.join(', ')}]\n`, 300, { 'channel 1': [undefined, x] }],
  'a line for each signal': [
    `time (s);${series(LENGTH, (i) => comma(i / 50)).join(';')}\necg;${x.map(comma).join(';')}\n`,
    50,
    { ecg: [undefined, x] },
  ],
};

const WATCHES = [
  ['Sample Rate,512.508 hertz', 'Lead,Lead I\nUnit,µV', String],
  ['Messrate,512,508\u00a0Hertz', 'Ableitung,Ableitung I\nEinheit,µV', comma],
  ['Fréquence d’échantillonnage,"512,508 hertz"', 'Dérivation,Dérivation I\nUnité,µV', (value) => `"${comma(value)}"`],
  ['Frecuencia de muestreo,512,508 hercios', 'Derivación,Derivación I\nUnidad,µV', comma],
  ['Näytetaajuus,512,508 hertsiä', 'Kytkentä,Kytkentä I\nYksikkö,µV', (value) => comma(value).replace('-', '−')],
  ['Частота,512,508 герца', 'Отведение,Отведение I\nЕдиница,мкВ', comma],
  ['サンプルレート,512.508ヘルツ', '誘導,第I誘導\n単位,µV', String],
  ['采样速率,512.508赫兹', '导联,导联I\n单位,µV', String],
  [
    'معدل العينة,٥١٢٫٥٠٨ هرتز',
    'الاتجاه,الاتجاه I\nالوحدة,µV',
    (value) =>
      `\u061c${String(value)
        .replace('.', '٫')
        .replace(/\d/g, (digit) => '٠١٢٣٤٥٦٧٨٩'[digit])}`,
  ],
];

describe('reading exports as text', () => {
  for (const [name, [text, rate, channels]] of Object.entries(EXPORTS)) {
    it(`reads ${name}`, async () => {
      const { fs, data, units, gaps, warnings, events } = await readAll(text);
      assert.deepEqual({ fs, gaps, warnings, events }, { fs: rate, gaps: [], warnings: [], events: [] });
      assert.deepEqual(
        Object.entries(data).map(([key, samples]) => [key, [units[key], samples]]),
        Object.entries(channels),
      );
    });
  }

  for (const [rate, lead, spell] of WATCHES) {
    it(`reads an Apple Watch that says ${rate}`, async () => {
      const text = `Name,A\nX,"27 Sep 1999"\nY,2024-01-01 10:00:00 +0100\nZ,\nV,1.90\nD,"Watch5,1"\n${rate}\n\n\n${lead}\n\n${rows((i) => spell(x[i]))}`;
      const { fs, data, units, warnings } = await readAll(text);
      const [name, unit] = lead.split('\n').map((line) => line.split(',')[1]);
      assert.deepEqual(
        { fs, data, units, warnings },
        { fs: 512.508, data: { [name]: x }, units: { [name]: unit }, warnings: [] },
      );
    });
  }

  it('refuses an Apple Watch file whose numbers a spreadsheet has torn in two', async () => {
    const text = `Messrate;512 Hertz\nEinheit;µV\n;\n${rows((i) => (100 * x[i]).toFixed(3).replace('.', ';'))}`;
    await assertRefused(text, /^Line 2 .* split in two at their decimal comma/);
  });

  const block = (interval, seconds, titles, row) =>
    `Interval=\t${interval} s\nExcelDateTime=\t${45_000 + seconds / 86_400}\t03/15/23 00:00:00\nTimeFormat=\tStartOfBlock\nDateFormat=\t\n` +
    `ChannelTitle=\t${titles.join('\t')}\nRange=\t${titles.map(() => '1.000 V').join('\t')}\n${rows((i) => `${(i * interval).toFixed(3)}\t${row(i)}`)}`;

  it("places LabChart's blocks by their clocks, and keeps its comments", async () => {
    const second = block(0.01, 20, ['EMG', 'ECG'], (i) => `${y[i]}\t${x[i]}${i === 5 ? '\t#* drug given' : ''}`);
    const { data, gaps, events, warnings } = await readAll(block(0.01, 0, ['ECG'], (i) => x[i]) + second);
    assert.deepEqual([gaps, warnings], [[[600, 2000]], []]);
    assert.deepEqual(data, { ECG: [...x, ...x], EMG: [...x.map(() => NaN), ...y] });
    assert.deepEqual(
      events.map(({ at, label }) => [at, label]),
      [
        [2000, 'block 2'],
        [2005, 'drug given'],
      ],
    );
  });

  it('gives blocks of another rate a stream of their own', async () => {
    const { recording, data } = await readAll(
      block(0.01, 0, ['ECG'], (i) => x[i]) + block(0.002, 10, ['ECG'], (i) => y[i]),
    );
    assert.deepEqual([recording.channels.map(({ fs }) => fs), data], [[100, 500], { ECG: x, 'ECG 2': y }]);
    assertNear(recording.duration, 11.2, 1e-9);
  });

  it('joins tables that were pasted together, and says so', async () => {
    const table = `time (s),ecg\n${rows((i) => `${i / 100},${x[i]}`)}`;
    const result = await readAll(table + table);
    assert.deepEqual([result.data.ecg, result.gaps], [[...x, ...x], []]);
    assertWarned(result, /^Line 602 .* another block at an unknown time/);
  });

  it('keeps the names where only the preamble is repeated', async () => {
    const part = (from) => rows((i) => `${y[i]},${from + 10 * i}`);
    const { data, gaps } = await readAll(`# logger on\necg,time (ms)\n${part(0)}# logger on\n${part(9000)}`);
    assert.deepEqual([data, gaps], [{ ecg: [...y, ...y] }, [[600, 900]]]);
  });

  it('reads signals that each have a time column of their own, as Delsys writes them', async () => {
    const text = `X[s],EMG 1,X[s],ACC 1\n${rows((i) => `${i / 2000},${x[i]},${i < 30 ? `${i / 100},${y[i]}` : ','}`)}`;
    const { recording, data, warnings } = await readAll(text);
    assert.deepEqual([recording.channels.map(({ fs }) => fs), warnings], [[2000, 100], []]);
    assert.deepEqual(data, { 'EMG 1': x, 'ACC 1': y.slice(0, 30) });
  });

  it('selects a counter only when asked, and a channel by its heading as written', async () => {
    const [counted] = EXPORTS['OpenBCI GUI 5'];
    assert.deepEqual(Object.keys((await readAll(counted, { channel: '#1, #2' })).data), [
      'Sample Index',
      'EXG Channel 0',
    ]);
    assert.deepEqual((await readAll(EXPORTS.AcqKnowledge[0], { channel: 'CH40' })).data, { 'Force, left': y });
    assert.deepEqual((await readAll(EXPORTS['Polar Sensor Logger'][0], { channel: 'ecg [uV]' })).data, { ecg: y });
  });
});
