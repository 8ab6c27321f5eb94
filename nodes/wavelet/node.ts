import { wavelet } from '../../lib/denoise/wavelet';
import { workerNode } from '../shared/worker-node';

export default workerNode(wavelet, {
  type: 'bio-wavelet',
  group: 'clean',
  input: 'noisy signal',
  outputs: ['cleaned signal'],
  label: ({ transform, family, moments, shrinkage }) =>
    `${transform === 'dwt' ? 'DWT' : 'SWT'} ${family === 'symlet' ? 'sym' : 'db'}${moments} ${shrinkage}`,
});
