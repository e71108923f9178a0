/** What the command and the script that it puts into an app know of each other. It may change in any release. */

/**
 * The global function through which the script reports. It takes an entry of the index as JSON, data as base64, or an
 * empty text to say that the app is at work.
 */
export const BINDING = "__texelpadTell";
/** The global through which the command calls the script. */
export const AGENT = "__texelpadAgent";

export interface Agent {
  stop(): Promise<void>;
}

/** The key of the global that holds `record`, once a recorder has its hooks in a page, frame or worker. */
export const RECORD = Symbol.for("texelpad");
