import { h } from "../dom.js";
import { asFailure } from "../errors.js";
import { byId } from "../page.js";
import { capabilities } from "../texelpad.js";
import { CONTESTS, type Contest, runContest } from "./contests.js";

const [button, status, results] = [byId<HTMLButtonElement>("run"), byId("status"), byId("results")];

function rows({ title, kernels }: Contest, times: number[]): HTMLElement[] {
  return kernels.map(({ name, file }, index) => {
    const [first = 0, own = 0] = [times[0], times[index]];
    const cells = [h("a", { href: `${file}.wgsl` }, name), `${own.toPrecision(3)} ms`, `${(first / own).toFixed(2)}×`];
    return h("tr", {}, h("th", { scope: "row" }, title), ...cells.map((cell) => h("td", {}, cell)));
  });
}

button.addEventListener("click", async () => {
  button.disabled = true;
  results.replaceChildren();
  try {
    const { vendor, architecture, description } = (await capabilities()).adapter;
    const size = byId<HTMLSelectElement>("size").value;
    for (const contest of CONTESTS) {
      status.textContent = `Measuring: ${contest.title}`;
      results.append(...rows(contest, await runContest(contest, size.split("×").map(Number))));
    }
    status.textContent = `Measured at ${size} on: ${vendor} ${architecture} ${description}`;
  } catch (error) {
    status.textContent = asFailure(error).message;
  }
  button.disabled = false;
});
