import { resample } from '../../lib/dsp/resample';
import { processingNode } from '../shared/processing';

export default processingNode(resample, {
  type: 'bio-resample',
  group: 'prepare',
  input: 'signal',
  outputs: ['signal at the new rate'],
  label: ({ rate }) => `resample to ${rate} Hz`,
});
