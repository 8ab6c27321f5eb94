import { intervals } from '../../lib/detect/intervals';
import { processingNode } from '../shared/processing';

export default processingNode(intervals, {
  type: 'bio-intervals',
  group: 'detect',
  input: 'ECG',
  outputs: ['ECG with wave events', 'PQ, QT and RR (s)'],
  label: ({ channel }) => (channel ? `intervals in ${channel}` : 'intervals'),
});
