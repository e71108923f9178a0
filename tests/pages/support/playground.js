import { execFileSync } from "node:child_process";
import { deflateSync } from "node:zlib";
import { test as base, DIST, editorIn, expect } from "./fixtures.js";

export const test = base.extend({
  viewport: { width: 1280, height: 800 },

  playground: async ({ page, site }, use) => {
    const pad = page.locator("texel-pad");
    const button = (name) => page.getByRole("button", { name, exact: typeof name === "string" });
    await use({
      url: site.url + DIST,
      pad,
      button,
      editor: editorIn(page),
      notice: page.locator("#notice"),
      async open(fragment = "") {
        await page.goto(site.url + DIST + fragment);
        await expect.poll(() => pad.evaluate((pad) => pad.resources.length)).toBeGreaterThan(0);
      },
      source: () => pad.evaluate((pad) => pad.source),
      pixel: () => pad.evaluate((pad) => firstPixel(pad)),
      async exported(item) {
        await button("Export").click();
        const [download] = await Promise.all([page.waitForEvent("download"), button(item).click()]);
        return download.path();
      },
    });
  },
});

export const linkTo = (sketch) => `#s=${deflateSync(JSON.stringify({ version: 1, ...sketch })).toString("base64url")}`;

/** Drops or pastes a file on the `target` element. `type` is "drop" or "paste". */
export function give(target, type, name, bytes) {
  return target.evaluate(
    (element, [type, name, bytes]) => {
      const data = new DataTransfer();
      data.items.add(new File([new Uint8Array(bytes)], name));
      const options = { bubbles: true, cancelable: true, composed: true, dataTransfer: data, clipboardData: data };
      element.dispatchEvent(type === "drop" ? new DragEvent(type, options) : new ClipboardEvent(type, options));
    },
    [type, name, [...Buffer.from(bytes)]],
  );
}

export function numpyLoad(input) {
  const script =
    "import io, json, numpy, sys; a = numpy.load(io.BytesIO(sys.stdin.buffer.read())); print(json.dumps([a.shape, a.dtype.name, a.ravel().tolist()]))";
  const [shape, dtype, values] = JSON.parse(execFileSync("python3", ["-c", script], { input }));
  return { shape, dtype, values };
}
