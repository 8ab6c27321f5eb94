import { lnlp } from '../../lib/denoise/lnlp';
import { workerNode } from '../shared/worker-node';

export default workerNode(lnlp, {
  type: 'bio-lnlp',
  group: 'clean',
  input: 'noisy signal',
  outputs: ['cleaned signal'],
  label: ({ window, dimensions }) => `LNLP ${window} s, ${dimensions}-D`,
});
