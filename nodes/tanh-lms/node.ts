import { tanhLms } from '../../lib/denoise/tanh-lms';
import { processingNode } from '../shared/processing';

export default processingNode(tanhLms, {
  type: 'bio-tanh-lms',
  group: 'clean',
  input: 'signal with impulses',
  outputs: ['cleaned signal'],
  label: ({ method, reference }) =>
    reference ? `tanh-LMS${method === 'paper' ? ' (paper)' : ''} from ${reference}` : 'tanh-LMS',
});
