import { readingSchema } from '../../lib/formats/options';
import { type SettingsOf, allChannelsField, field } from '../../lib/signal/settings';
import { playerSchema } from '../shared/player';

const { fs, ...readingHints } = readingSchema;

export const schema = {
  path: field.text({
    label: 'File',
    help: 'A WFDB, EDF, BDF, MATLAB or text file on the machine that runs Node-RED. A Buffer in `msg.payload` is played instead.',
    empty: 'a Buffer in msg.payload',
    fixed: true,
  }),
  channel: { ...allChannelsField, empty: 'all signals' },
  fs,
  speed: playerSchema.speed,
  loop: field.flag({ label: 'Loop', help: 'Play again and again, as one stream.', default: false, live: true }),
  autostart: playerSchema.autostart,
  topic: field.text({
    label: 'Topic',
    help: 'Names the stream. With several rates each has its own, such as `name/250Hz`.',
    empty: "msg.topic, or the file's name",
    advanced: true,
  }),
  pathFromMessage: field.flag({
    label: 'File from message',
    help: 'Let `msg.filename` name the file. Whoever can send the message can then read any recording on this machine.',
    default: false,
    fixed: true,
    advanced: true,
  }),
  ...readingHints,
};

export type Settings = SettingsOf<typeof schema>;
