import { ssa } from '../../lib/denoise/ssa';
import { workerNode } from '../shared/worker-node';

export default workerNode(ssa, {
  type: 'bio-ssa',
  group: 'clean',
  input: 'noisy signal',
  outputs: ['cleaned signal'],
  label: ({ window, components }) => `SSA ${window} s${components ? `, ${components} kept` : ''}`,
});
