import { prd } from '../../lib/measure/meters';
import { processingNode } from '../shared/processing';

export default processingNode(prd, {
  type: 'bio-prd',
  group: 'measure',
  input: 'signal and its clean reference',
  outputs: ['PRD1 in %'],
  label: ({ title, channel, reference }) => title || (channel ? `PRD1 of ${channel}` : `PRD1 against ${reference}`),
});
