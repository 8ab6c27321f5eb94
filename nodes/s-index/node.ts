import { sIndex } from '../../lib/measure/s-index';
import { templateNode } from '../shared/template-node';

export default templateNode(sIndex, {
  type: 'bio-s-index',
  group: 'measure',
  input: 'signal, or a template',
  outputs: ['S index, from 0 to 1'],
  label: ({ title, method, channel, reference }) =>
    title ||
    [method === 'carmeli' ? "Carmeli's S" : 'S index', channel && `of ${channel}`, reference && `against ${reference}`]
      .filter(Boolean)
      .join(' '),
});
