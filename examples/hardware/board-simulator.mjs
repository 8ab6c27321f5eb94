#!/usr/bin/env node
// Stands in for a board with electrodes on: it sends a synthetic ECG as the board would.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Synthesizer, synthSchema } from '#lib/synth/synthesizer';

const USAGE = `Usage: node board-simulator.mjs [options]

  --tcp PORT      serve on 127.0.0.1
  --serial PATH   write to a serial port or a pseudo-terminal (with neither: standard output)
  --format NAME   lines (default), labelled, cyton, or binary (A5 5A, an 8-bit counter, 16-bit values, low byte first)
  --rate HZ       default 250
  --channels N    default 1; a Cyton has 8
  --seconds S     stop after this long
  --faults        for half a second in every ten, a loose electrode (lines) or lost packets
  --ramp          send the sample's number plus the channel's in place of an ECG, to check a link for losses

A count is 0.003 mV and 512 is zero; the Cyton has its own scale.`;

const TICK_MS = 10;
const MILLIVOLTS_PER_COUNT = 0.003;
const CYTON_COUNTS_PER_MILLIVOLT = (24 * (2 ** 23 - 1)) / 4500;

const adcCount = (millivolts) => Math.max(0, Math.min(1023, Math.round(512 + millivolts / MILLIVOLTS_PER_COUNT)));

const textFormat = (cell, separator) => ({
  banner: 'Board simulator ready\r\n',
  count: adcCount,
  fault: '!\r\n',
  encode: (counts) => `${counts.map(cell).join(separator)}\r\n`,
});

const FORMATS = {
  lines: textFormat(String, ','),
  labelled: textFormat((count, c) => `ecg${c + 1}:${count}`, ' '),
  cyton: {
    banner: 'Board simulator ready\n$$$',
    count: (millivolts) => Math.round(millivolts * CYTON_COUNTS_PER_MILLIVOLT),
    encode(counts, index) {
      const packet = Buffer.alloc(33);
      packet.set([0xa0, index % 256]);
      counts.forEach((count, c) => packet.writeIntBE(count, 2 + 3 * c, 3));
      packet[32] = 0xc0;
      return packet;
    },
  },
  binary: {
    count: adcCount,
    encode: (counts, index) => Buffer.from([0xa5, 0x5a, index % 256, ...counts.flatMap((n) => [n & 0xff, n >> 8])]),
  },
};

function readOptions() {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
  const { values } = parseArgs({
    options: {
      tcp: text,
      serial: text,
      format: text,
      rate: text,
      channels: text,
      seconds: text,
      faults: flag,
      ramp: flag,
      help: flag,
    },
  });
  const number = (name, fallback, least, most) => {
    const value = Number(values[name] ?? fallback);
    if (value >= least && value <= most) return value;
    throw new Error(`--${name} must be from ${least} to ${most}`);
  };
  const { format = 'lines' } = values;
  if (!Object.hasOwn(FORMATS, format)) throw new Error(`--format must be one of ${Object.keys(FORMATS).join(', ')}`);
  return {
    ...values,
    format: FORMATS[format],
    tcp: values.tcp === undefined ? undefined : number('tcp', 0, 0, 65535),
    rate: number('rate', 250, synthSchema.fs.min, synthSchema.fs.max),
    channels: format === 'cyton' ? 8 : Math.floor(number('channels', 1, 1, 256)),
    seconds: number('seconds', Infinity, 0, Infinity),
  };
}

/** Sends by the clock until the time is up or the other end is gone. */
async function play(output, { format, rate, channels, seconds, faults, ramp }) {
  const heart = new Synthesizer({ fs: rate });
  const [began, total] = [performance.now(), Math.round(seconds * rate)];
  output.write(format.banner ?? '');
  for (let index = 0; index < total && output.writable; await sleep(TICK_MS)) {
    const due = Math.min(total, Math.floor(((performance.now() - began) / 1000) * rate));
    if (due === index) continue;
    const pieces = [];
    for (const millivolts of heart.next(due - index).channels[0].data) {
      // Each further lead sees the heart from a little further round.
      const countOf = (_, c) => (ramp ? (index + c) % 2 ** 15 : format.count(millivolts * Math.cos(c / 2)));
      const faulty = faults && (index / rate) % 10 >= 9.5;
      pieces.push(
        Buffer.from(faulty ? (format.fault ?? '') : format.encode(Array.from({ length: channels }, countOf), index)),
      );
      index++;
    }
    if (!output.write(Buffer.concat(pieces))) await once(output, 'drain');
  }
}

function fail(error) {
  if (error.code !== 'EPIPE') console.error(error.message);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
}

async function main() {
  const options = readOptions();
  if (options.help) return console.log(USAGE);
  if (options.tcp !== undefined) {
    const server = net.createServer({ noDelay: true }, (socket) => {
      socket.on('error', () => socket.destroy()).resume();
      play(socket, options).then(
        () => socket.end(),
        () => socket.destroy(),
      );
    });
    await once(server.listen(options.tcp, '127.0.0.1'), 'listening');
    return console.log(`Serving on 127.0.0.1:${server.address().port}. Stop with Ctrl-C.`);
  }
  if (options.serial && fs.statSync(options.serial, { throwIfNoEntry: false })?.isFile()) {
    throw new Error(`${options.serial} is a file, not a serial port`);
  }
  const flags = fs.constants.O_WRONLY | (fs.constants.O_NOCTTY ?? 0);
  const output = options.serial ? fs.createWriteStream(options.serial, { flags }) : process.stdout;
  await play(output.on('error', fail), options);
}

main().catch(fail);
