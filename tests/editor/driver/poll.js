import { setTimeout as pause } from "node:timers/promises";
import { inspect, isDeepStrictEqual } from "node:util";

export const TIMEOUT_MS = 30_000;
const INTERVAL_MS = 150;

/**
 * Calls `read` until its result fits `expected`, and returns that result.
 * `expected` is a value to equal, a pattern to match, or a predicate.
 */
export async function eventually(read, expected) {
  const failure = new Error(); // Made here, so that its stack names the caller.
  const deadline = Date.now() + TIMEOUT_MS;
  let seen;
  do {
    try {
      seen = await read();
      if (fits(seen, expected)) {
        return seen;
      }
    } catch (error) {
      seen = error; // The page may be halfway through a redraw.
    }
    await pause(INTERVAL_MS);
  } while (Date.now() < deadline);
  const wanted = typeof expected === "function" ? expected : inspect(expected);
  failure.message = `Waited for ${read}\nto give ${wanted}\nbut last saw ${inspect(seen)}`;
  throw failure;
}

function fits(value, expected) {
  if (expected instanceof RegExp) {
    return expected.test(value);
  }
  return typeof expected === "function" ? expected(value) : isDeepStrictEqual(value, expected);
}
