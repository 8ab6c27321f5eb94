import { landmarks } from '../../lib/detect/landmarks';
import { processingNode } from '../shared/processing';

export default processingNode(landmarks, {
  type: 'bio-landmarks',
  group: 'detect',
  input: 'signal',
  outputs: ['signal with landmarks and the channel si'],
  label: ({ preset, low, high }) => (low && high ? `landmarks ${low}-${high} Hz` : `${preset.toUpperCase()} landmarks`),
});
