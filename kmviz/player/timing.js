// Waiting, and slow work that must not pile up.

/**
 * Wrap slow work so that it never queues up: while one call runs, any number of further calls
 * become a single one after it. The work should read the current state when it starts.
 */
export function latestOnly(work, fail) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      await work().catch(fail);
    }
    running = false;
  };
}

export const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
