import { aligned } from '../../signal/aligned';
import { Identification } from './identification';
import { schema } from './settings';
import { SingleChannel } from './single-channel';

/** Suppresses impulses with an adaptive filter whose cost is log-cosh. */
export const tanhLms = aligned({
  schema,
  sliceSeconds: 5,
  sliceSamples: 1800,
  rates: { min: 1, max: 50000 },
  create: (settings, context) =>
    context.references.length > 0 ? new Identification(settings, context) : new SingleChannel(settings, context.fs),
});
