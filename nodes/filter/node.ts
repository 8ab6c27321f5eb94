import { filter } from '../../lib/dsp/filter';
import { processingNode } from '../shared/processing';

export default processingNode(filter, {
  type: 'bio-filter',
  group: 'prepare',
  input: 'signal',
  outputs: ['filtered signal'],
  label: ({ kind, low, high, frequency, window }) =>
    ({
      bandpass: `band-pass ${low}-${high} Hz`,
      highpass: `high-pass ${low} Hz`,
      lowpass: `low-pass ${high} Hz`,
      notch: `notch ${frequency} Hz`,
      median: `median ${window} s`,
      myriad: `myriad ${window} s`,
    })[kind],
});
