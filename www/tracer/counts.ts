/** The panel that lists how often each line ran. While it is open, the editor's gutter shows the counts too. */

import type { LineInfo, ProfileInfo } from "#debugger";
import { button, h } from "../dom.js";
import type { Session } from "../engine/session.js";
import { table } from "../inspector/text.js";
import type { Panel } from "../inspector/types.js";
import { textOf } from "../project/files.js";
import { type Answer, LiveQuery } from "./live-query.js";
import type { PanelContext } from "./ui.js";
import { frameText, lineText } from "./wording.js";

const PURPOSE =
  "How often the first statement of each line ran, in all invocations together. These are counts, not times: a line that runs often may cost little.";
const MOST_LISTED = 20;

export class CountsPanel implements Panel {
  readonly element: HTMLElement;
  #context: PanelContext;
  #liveQuery: LiveQuery<ProfileInfo>;
  #status = h("p", { role: "status" });
  #list = h("div");
  #shown: Answer<ProfileInfo> | undefined;

  constructor(context: PanelContext) {
    this.#context = context;
    this.#liveQuery = new LiveQuery(context.host, context.onChange);
    this.element = h(
      "div",
      { class: "report counts", tabindex: 0, role: "group", "aria-label": "Counts by line" },
      h("p", {}, PURPOSE),
      this.#status,
      this.#list,
    );
  }

  close(): void {
    this.#liveQuery.stop();
    this.#take(undefined);
  }

  async refresh(session: Session): Promise<void> {
    this.#liveQuery.follow(session.revision, this.#context.frame(), (checkpoint) => checkpoint.profile());
    const { answer, problem } = this.#liveQuery;
    const gap = answer?.result.gaps[0];
    const status = answer
      ? `${frameText(answer)}.${gap ? ` On ${lineText(gap.place)}, ${gap.reason}` : ""}`
      : problem || "Counting…";
    this.#liveQuery.report(this.#status, status);
    if (answer !== this.#shown) this.#take(answer);
  }

  #take(answer: Answer<ProfileInfo> | undefined): void {
    const { code } = this.#context;
    const { texts, result: { counts = [] } = {} } = answer ?? {};
    this.#shown = answer;
    const inFile = (file: string | undefined): Map<number, number> =>
      new Map(counts.filter(({ at }) => at.file === file).map(({ at, count }) => [at.line, count]));
    code.showCounts(texts && { texts, shown: inFile });
    const codeAt = ({ file, line }: LineInfo): string | undefined =>
      texts && textOf(texts, file)?.split(/\r\n?|\n/)[line - 1];
    const rows = counts
      .toSorted((a, b) => b.count - a.count)
      .slice(0, MOST_LISTED)
      .map(({ at, count }) => [
        codeAt(at) === undefined ? lineText(at) : button(lineText(at), () => code.scrollTo(at), { class: "link" }),
        count.toLocaleString("en"),
        codeAt(at)?.trim().slice(0, 80) ?? "",
      ]);
    this.#list.replaceChildren(
      ...(answer ? [table("The lines that ran most", ["Ran most", "Count", "Code"], rows)] : []),
    );
  }
}
