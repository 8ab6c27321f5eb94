import { nlms } from '../../lib/denoise/nlms';
import { processingNode } from '../shared/processing';

export default processingNode(
  nlms,
  {
    type: 'bio-nlms',
    group: 'clean',
    input: 'signal and noise reference',
    outputs: ['cleaned signal', 'learning curve and weights'],
    label: ({ method, reference }) =>
      `${{ default: 'NLMS', paper: 'NLMS (paper)', rls: 'RLS' }[method]}: cancel ${reference}`,
  },
  {
    commandOf: ({ freeze }) => (typeof freeze === 'boolean' ? { command: freeze ? 'freeze' : 'adapt' } : undefined),
  },
);
