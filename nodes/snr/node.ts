import { snr } from '../../lib/measure/meters';
import { processingNode } from '../shared/processing';

export default processingNode(snr, {
  type: 'bio-snr',
  group: 'measure',
  input: 'signal and its clean reference',
  outputs: ['SNR in dB'],
  label: ({ title, channel, reference }) => title || (channel ? `SNR of ${channel}` : `SNR against ${reference}`),
});
