/** @import { Options } from "../index.js" */
/** @import { Fields } from "./event.js" */

import { ACTIVE } from "./event.js";
import { stateKey } from "./state.js";

/**
 * The events that wait to be sent, oldest first. Later versions must be able to read it.
 * @typedef {object} Queue
 * @property {Queued[]} events
 * @property {number} [clock_offset] The server's clock less the phone's, at the last event sent.
 * @property {number} [answered_at] The server's clock, at the last event sent.
 * @property {number} [active_in] The quarter of an hour in which `active` was last queued.
 * @property {{ from: number, until: number }} [counted] What is left of a day whose `active` was delivered, by the server's clock.
 *
 * @typedef {object} Queued
 * @property {Fields} fields
 * @property {number} made By the phone's clock.
 * @property {number} [clock_offset] As it was known then.
 * @property {number} [answered_at] The server's clock at its last answer before the event.
 */

const MAX_EVENTS = 500;
/** Until the server tells when the day ends: every zone's day starts on a quarter of an hour. */
const ACTIVE_MILLIS = 15 * 60000;
/** The clock offset wavers, since the Date header has whole seconds. */
const SLACK_MILLIS = 5000;

/**
 * Starts afresh if nothing readable was stored.
 * @param {Options} options
 * @returns {Promise<Queue>}
 */
export async function loadQueue(options) {
  const stored = await options.storage.getItem(queueKey(options));
  try {
    /** @type {Queue} */
    const queue = JSON.parse(stored || "");
    return { ...queue, events: queue.events.filter((event) => event && event.fields && Number.isFinite(event.made)) };
  } catch {
    return { events: [] };
  }
}

/**
 * @param {Options} options
 * @param {Queue} queue
 */
export async function saveQueue(options, queue) {
  await options.storage.setItem(queueKey(options), JSON.stringify(queue));
}

/** @param {Options} options */
function queueKey(options) {
  return `${stateKey(options)}.events`;
}

/**
 * Adds an event, unless it is an `active` that would count nothing. A full queue gives up its
 * oldest `active`, and throws if it has none.
 * @param {Queue} queue
 * @param {Queued} event
 */
export function addEvent(queue, event) {
  if (event.fields.name === ACTIVE && !noteActive(queue, event.made + (event.clock_offset || 0))) return;
  if (queue.events.length >= MAX_EVENTS) {
    const oldest = queue.events.findIndex(({ fields }) => fields.name === ACTIVE);
    if (oldest < 0) throw new Error(`${MAX_EVENTS} events are waiting to be sent, so this one is dropped`);
    queue.events.splice(oldest, 1);
  }
  queue.events.push(event);
}

/**
 * Records that the app is in use, and gives whether that may be on a day that is not yet counted.
 * @param {Queue} queue
 * @param {number} now By the server's clock.
 */
function noteActive(queue, now) {
  const { counted } = queue;
  // A clock that was set back cannot tell whether the day is over. One set back by less than the time since
  // the last call goes unseen, and delays the next `active` by as much.
  if (counted && now > counted.from - SLACK_MILLIS && now < counted.until) {
    counted.from = now;
    return false;
  }
  const quarter = Math.floor(now / ACTIVE_MILLIS);
  if (!counted && quarter === queue.active_in) return false;
  queue.counted = undefined;
  queue.active_in = quarter;
  return true;
}
