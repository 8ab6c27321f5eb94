import { envelope } from '../../lib/dsp/envelope';
import { processingNode } from '../shared/processing';

export default processingNode(envelope, {
  type: 'bio-envelope',
  group: 'prepare',
  input: 'EMG',
  outputs: ['RMS envelope'],
  label: ({ window }) => `RMS envelope ${window} s`,
});
