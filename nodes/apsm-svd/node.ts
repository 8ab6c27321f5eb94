import { apsmSvd } from '../../lib/denoise/apsm-svd';
import { processingNode } from '../shared/processing';

export default processingNode(apsmSvd, {
  type: 'bio-apsm-svd',
  group: 'clean',
  input: 'noisy ECG',
  outputs: ['cleaned ECG'],
  label: ({ method, strength }) =>
    ({
      default: strength === 1 ? 'APSM-SVD' : `APSM-SVD ×${strength}`,
      paper: 'APSM-SVD (paper)',
      psm: 'PSM-SVD',
    })[method],
});
