// Node loads this before the command, so that a test decides when a timeout falls, however busy the machine is.

const NEVER_MS = 2 ** 31 - 1;
const realSetTimeout = setTimeout;
let fireLatest;

globalThis.setTimeout = (callback, delay, ...args) => {
  if (delay !== Number(process.env.HELD_TIMER_MS)) return realSetTimeout(callback, delay, ...args);
  fireLatest = callback;
  return realSetTimeout(callback, NEVER_MS);
};
process.on("SIGUSR2", () => fireLatest());
