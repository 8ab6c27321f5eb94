export { InputError } from './signal/errors';
export type { Channel, Frame, SignalEvent } from './signal/frame';
export { openStream, run } from './signal/run';
