/** Calls the server. Its address holds the token, so all paths are relative. */

import { say } from "./dom.js";

export const WOULD_OVERWRITE = 409, CANCELLED = 410;
const UNREACHABLE = 0;

class ServerError extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {string} path @param {object} [body] */
export async function call(path, body) {
  /** @type {RequestInit} */
  const request = body instanceof FormData ? { method: "POST", body } : body
    ? {
      method: "POST",
      body: JSON.stringify(body),
      headers: { "Content-Type": "application/json" },
    }
    : {};
  const response = await fetch(path, request).catch(() => {
    throw new ServerError(
      "The editor's server does not answer. Your drawing is kept: start it again as before.",
      UNREACHABLE,
    );
  });
  const reply = await response.json();
  if (!response.ok) throw new ServerError(reply.error, response.status);
  return reply;
}

/** @param {unknown} error @param {number} status */
export function hasStatus(error, status) {
  return error instanceof ServerError && error.status === status;
}

/** Do something that the user asked for, and tell them if it fails. @param {() => Promise<unknown>} action */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    if (hasStatus(error, CANCELLED)) say();
    else say(/** @type {Error} */ (error).message);
  }
}
