import { eemd } from '../../lib/denoise/eemd';
import { workerNode } from '../shared/worker-node';

export default workerNode(eemd, {
  type: 'bio-eemd',
  group: 'clean',
  input: 'noisy signal',
  outputs: ['cleaned signal'],
  label: ({ selection, above }) => `EEMD, ${selection} above ${above} Hz`,
});
