import { beats } from '../../lib/detect/beats';
import { processingNode } from '../shared/processing';

export default processingNode(beats, {
  type: 'bio-beats',
  group: 'detect',
  input: 'ECG',
  outputs: ['ECG with beat events', 'heart rate (bpm)'],
  label: ({ channel }) => (channel ? `beats in ${channel}` : 'beats'),
});
