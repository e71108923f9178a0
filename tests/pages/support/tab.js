// A tab is a browser page that serves one test after another, since a new renderer, a compile of the wasm and a new
// WebGPU device together cost more than most tests do. After a test, one of three things happens:
// - If the test only used the empty page and left it clean, the next test gets that page, with its engine and device.
// - Otherwise the tab leaves the page and moves to a new origin, so the next test has no state or storage of this one.
// - If the test failed, or changed a setting of the tab itself, the tab is closed.

import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { serve } from "../../../scripts/lib/server.mjs";

/** The release build is served from a sub-path, as most hosts would have it. */
export const DIST = "/some/path/";

const HEAD = '<!doctype html><html lang="en"><title>test</title><script type="module" src="/boot.js"></script>';
const BOOT = `import * as texelpad from "${DIST}texelpad.js"; window.texelpad = texelpad;`;
const RESET = readFileSync("tests/pages/support/reset.js", "utf8");
/** A tab that is still busy this long after its test is closed. */
const LONGEST_RESET_MS = 5000;
/** These are the events of a page that tests listen for. Their listeners are removed after each test. */
const EVENTS = ["pageerror", "console", "request"];

/** Makes `notice` be called with the result of each later call of these methods of `object`. */
function watchCalls(object, methods, notice) {
  for (const method of methods.filter((name) => name in object)) {
    const original = object[method].bind(object);
    object[method] = (...args) => {
      const result = original(...args);
      notice(result);
      return result;
    };
  }
}

export class Tab {
  /** The uncaught exceptions, panics and WebGPU validation errors that the page has reported in this test. */
  exceptions = [];
  /** The server of the tab's present origin. */
  site;
  /** Whether a test has changed something about the tab that a navigation does not undo. */
  isSpoilt = false;
  /** Every server stays up while the tab lasts, so that no port, and so no origin, comes back. */
  #servers = [];
  #initScripts = [];
  #isOnEmptyPage = false;
  #closePage;

  /** Makes a tab of a new `page`, in which spy.js is installed. `closePage` closes that page. */
  static async around(page, closePage) {
    const tab = new Tab(page, closePage);
    await tab.#startServer();
    return tab;
  }

  constructor(page, closePage) {
    [this.page, this.#closePage] = [page, closePage];
    const spoil = () => (this.isSpoilt = true);
    watchCalls(page, ["emulateMedia", "exposeFunction", "route", "setViewportSize"], spoil);
    for (const device of [page.keyboard, page.mouse]) watchCalls(device, ["down"], spoil);
    watchCalls(page, ["goto", "reload", "addStyleTag"], () => (this.#isOnEmptyPage = false));
    watchCalls(page, ["addInitScript"], (adding) => {
      this.#isOnEmptyPage = false;
      this.#initScripts.push(adding);
    });
    this.#listen();
  }

  /** Loads a new page with this body, and with the module as `texelpad`. */
  async open(body = "", headers = {}) {
    this.site.files.set("/boot.js", BOOT).set("/index.html", { body: `${HEAD}<body>${body}`, headers });
    await this.page.goto(this.site.url);
  }

  /** Shows an empty page with the module as `texelpad`. Unless `mustBeFresh`, an earlier test's page will do. */
  async showEmptyPage(mustBeFresh) {
    if (this.#isOnEmptyPage && !mustBeFresh) return;
    await this.open();
    await this.page.evaluate(RESET);
    this.#isOnEmptyPage = this.#initScripts.length === 0;
  }

  /** Undoes what a test has left in the page and on the server. Resolves to whether another test can use the tab. */
  async reset() {
    if (this.isSpoilt) return false;
    const resetting = this.#emptyOrLeave().then(
      () => true,
      () => false,
    );
    if (!(await Promise.race([resetting, setTimeout(LONGEST_RESET_MS, false, { ref: false })]))) return false;
    for (const event of EVENTS) this.page.removeAllListeners(event);
    this.#listen();
    return true;
  }

  async close() {
    await this.#closePage();
    for (const server of this.#servers) server.close();
  }

  async #emptyOrLeave() {
    if (this.#isOnEmptyPage && (await this.page.evaluate(() => resetPage()))) {
      const { files, folders } = this.site;
      for (const path of files.keys()) if (!["/boot.js", "/index.html"].includes(path)) files.delete(path);
      for (const prefix of Object.keys(folders)) if (prefix !== DIST) delete folders[prefix];
      return;
    }
    for (const adding of this.#initScripts.splice(0)) await (await adding).dispose();
    await this.page.goto("about:blank");
    await this.page.mouse.move(-1, -1);
    await this.#startServer();
  }

  async #startServer() {
    this.site = await serve({ [DIST]: "dist" });
    this.#servers.push(this.site);
  }

  #listen() {
    this.page.on("pageerror", (error) => this.exceptions.push(error.message));
    this.page.on("console", (message) => {
      if (/panicked|Content Security Policy/.test(message.text())) this.exceptions.push(message.text());
    });
  }
}
