import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Random } from '#lib/dsp/random';
import { assertNear, assertSamples } from '../helpers/assert.mjs';
import { count, cut, decode, openDecoder } from '../helpers/device.mjs';

/** As OpenBCI's data format page gives it for a gain of 24. */
const MICROVOLTS = 4.5e6 / 24 / (2 ** 23 - 1);
const CYTON = { format: 'cyton' };

function cyton(number, valueOf = (c) => 1000 * number - c, auxiliary = [], footer = 0xc0) {
  const packet = Buffer.alloc(33);
  packet.set([0xa0, number % 256]);
  for (let c = 0; c < 8; c++) packet.writeIntBE(valueOf(c), 2 + 3 * c, 3);
  packet.set(auxiliary, 26);
  packet[32] = footer;
  return packet;
}

const numbersOf = (samples) => samples.map((value) => Math.round(value / MICROVOLTS / 1000) + 0);
const without = (length, lost) => count(length, (i) => (lost.includes(i) ? NaN : i));

describe('decoding Cyton packets', () => {
  it('gives microvolts at 250 Hz', () => {
    const device = openDecoder(CYTON);
    device.push(cyton(0, (c) => [1, -1, 2 ** 23 - 1, -(2 ** 23)][c % 4]));
    const { ch1, ch2, ch3, ch8 } = device.end();
    assertSamples([ch1[0], ch2[0]], [0.02235, -0.02235], 1e-5);
    assertSamples([ch3[0], ch8[0]], [187500, -187500], 0.03);
    assert.deepEqual([device.frames[0].fs, device.frames[0].channels[7].unit], [250, 'µV']);
    assertNear(decode([cyton(0, () => 2 ** 23 - 1)], { ...CYTON, gain: '1' }).ch1[0], 4.5e6, 1e-6);
  });

  it('counts lost packets into gaps across the wrap of the counter, however the bytes are cut', () => {
    const lost = [5, 254, 255, 256, 257, 400];
    const packets = count(600).flatMap((i) => (lost.includes(i) ? [] : cyton(i)));
    const bytes = Buffer.concat([Buffer.from('OpenBCI V3 8-16 channel\n$$$'), ...packets]);
    const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });
    const property = fc.property(sizes, (lengths) => {
      assert.deepEqual(numbersOf(decode(cut(bytes, lengths), CYTON).ch1), without(600, lost));
    });
    fc.assert(property, { seed: 2, numRuns: 20 });
  });

  it('loses only the damaged packets', () => {
    const packets = count(40, (i) => cyton(i));
    packets[10] = Buffer.concat([packets[10].subarray(0, 4), packets[10].subarray(5)]);
    packets[15] = Buffer.concat([packets[15], Buffer.of(0xa0, 1, 0xc0)]);
    packets[16] = Buffer.concat([packets[16], Buffer.of(7)]);
    packets[20][1] = 99;
    packets[25] = Buffer.concat([packets[25], packets[25]]);
    packets[30][32] = 0;
    assert.deepEqual(numbersOf(decode(packets, CYTON).ch1), without(40, [10, 20, 30]));
  });

  it('is not led astray by values that look like a footer and a header', () => {
    const packets = count(20, (i) => cyton(i, (c) => (c === 0 ? 1000 * i : 0x00c0a0)));
    const { ch1 } = decode([Buffer.concat(packets).subarray(3)], CYTON);
    assert.deepEqual(numbersOf(ch1), count(20).slice(1));
  });

  it('holds the accelerometer between readings, in both of its encodings', () => {
    const stamped = (i, code, byte) => cyton(i, undefined, [code.charCodeAt(0), byte], 0xc4);
    const packets = [cyton(0), cyton(1, undefined, [0x1f, 0x40, 0, 0, 0xe0, 0xc0]), cyton(2)];
    const output = decode([...packets, stamped(3, 'X', 0xe0), stamped(4, 'x', 0xc0)], {
      ...CYTON,
      accelerometer: true,
    });
    assert.deepEqual(output['accel x'], [NaN, 1, 1, 1, -1]);
    assert.deepEqual(output['accel z'], [NaN, -1, -1, -1, -1]);
  });

  it('pairs odd and even packets of a Daisy into 16 channels', () => {
    const packets = count(13).flatMap((i) => ([5, 8].includes(i) ? [] : cyton(i)));
    const { ch1, ch9 } = decode(packets, { format: 'daisy' });
    assert.deepEqual(numbersOf(ch1), [1, 3, NaN, NaN, 9, 11]);
    assert.deepEqual(numbersOf(ch9), [2, 4, NaN, NaN, 10, 12]);
  });

  it('finds nothing in noise, and says so', () => {
    const random = new Random(3);
    const device = openDecoder(CYTON);
    device.push(count(50_000, () => Math.round(1e6 * random.normal()) & 0xff));
    assert.deepEqual(device.end(), {});
    assert.match(device.warnings[0], /nothing parses/);
  });
});

describe('decoding fixed-width binary', () => {
  const BINARY = { format: 'binary', fs: 100 };
  const packet = (head, i) => Buffer.concat([Buffer.from(head), Buffer.from(Int16Array.of(i, -i).buffer)]);

  for (const [valueType, bytes, value] of [
    ['uint8', [0xfe], 254],
    ['int8', [0xfe], -2],
    ['uint16', [0xff, 0xfe], 65534],
    ['int16', [0xff, 0xfe], -2],
    ['uint24', [0x80, 0, 1], 2 ** 23 + 1],
    ['int24', [0xff, 0xff, 0xfe], -2],
    ['uint32', [0x80, 0, 0, 1], 2 ** 31 + 1],
    ['int32', [0xff, 0xff, 0xff, 0xfe], -2],
    ['float32', [0x3f, 0xc0, 0, 0], 1.5],
    ['float64', [0x3f, 0xf8, 0, 0, 0, 0, 0, 0], 1.5],
  ]) {
    it(`reads ${valueType} in both byte orders`, () => {
      assert.deepEqual(decode([bytes], { ...BINARY, valueType, byteOrder: 'big' }), { ch1: [value] });
      assert.deepEqual(decode([bytes.toReversed()], { ...BINARY, valueType }), { ch1: [value] });
    });
  }

  for (const [what, settings, head] of [
    [
      'a sync word and a counter',
      { sync: '0xA5 0x5A', counter: 'uint16' },
      (i) => [0xa5, 0x5a, (i - 9) & 255, i < 9 ? 255 : 0],
    ],
    ['a sync word alone', { sync: 'a55a' }, () => [0xa5, 0x5a]],
  ]) {
    it(`gets back in step by ${what}`, () => {
      const packets = count(30, (i) => packet(head(i), i));
      packets[12] = packets[12].subarray(0, -1);
      const bytes = Buffer.concat([Buffer.of(1, 0xa5, 3), ...packets]);
      assert.deepEqual(decode(cut(bytes, [5]), { ...BINARY, channelCount: 2, ...settings }).ch1, without(30, [12]));
    });
  }

  it('counts a lost packet of several samples, and skips a trailer', () => {
    const packets = [0, 1, 3, 4].map((i) => [i, 2 * i, 2 * i + 1, 0xff]);
    const settings = { ...BINARY, valueType: 'uint8', counter: 'uint8', samplesPerPacket: 2, trailerBytes: 1 };
    assert.deepEqual(decode(packets, settings).ch1, without(10, [4, 5]));
  });

  it('refuses a sync word that is not hexadecimal', () => {
    assert.throws(() => openDecoder({ ...BINARY, sync: 'A5G' }), /sync word is "A5G"\. Give up to 8 bytes/);
  });
});
