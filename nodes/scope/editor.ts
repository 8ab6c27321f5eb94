import { type EditorNode, extensions } from '../editor/api';
import { PAGE_PATH } from './protocol';

/** Every scope opens in the same browser tab. */
const TARGET = 'biosignal-scope';

const pageUrl = (): string => `${(RED.settings.httpNodeRoot ?? '/').replace(/\/?$/, '/')}${PAGE_PATH}`;
const choiceOf = ({ id }: EditorNode): string => `scope=${encodeURIComponent(id)}`;

extensions.set('bio-scope', {
  click: (node) => window.open(`${pageUrl()}#${choiceOf(node)}`, TARGET)?.focus(),
  prepare(node, area) {
    const link = $('<a class="red-ui-button">')
      .attr({ href: `${pageUrl()}#${choiceOf(node)}`, target: TARGET })
      .append('<i class="fa fa-external-link"></i> Open the scope');
    const note = $('<div class="biosignal-note">')
      .text('It shows once the node is deployed. To embed it alone, use ')
      .append($('<code>').text(`${pageUrl()}?${choiceOf(node)}`));
    $('<div class="form-row">').append('<label>Page</label> ', link, note).appendTo(area);
  },
});
