import { openRecording } from '../../lib/formats/open-recording';
import { defineNode } from '../shared/definition';
import { Player } from '../shared/player';
import { locate } from './locate';
import { cuesOf } from './play';
import { schema } from './settings';

export default defineNode({
  type: 'bio-file-in',
  group: 'sources',
  input: 'start, command or file',
  outputs: ['recorded signal'],
  schema,
  label: ({ path }) => path.split(/[\\/]/).pop() || 'file-in',
  start: (node, settings, RED) =>
    new Player(node, schema, settings, async function* (playback) {
      const { source, ...upload } = locate(RED, playback.settings(), playback.msg);
      const recording = await openRecording(source, { ...playback.settings(), ...upload });
      for (const warning of recording.warnings) node.warn(warning);
      yield* cuesOf(recording, playback);
    }),
});
