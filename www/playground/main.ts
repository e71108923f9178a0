import "../texelpad.js";
import { byId } from "../page.js";
import type { TexelPad } from "../texelpad.js";
import { markWhileRunning, takeCrashMarks } from "./crash.js";
import { followDisk } from "./disk.js";
import { listDrafts } from "./drafts.js";
import { setUpExports } from "./exports.js";
import { setUpFiles } from "./files.js";
import { openExample, setUpLibrary } from "./library.js";
import { isLink, sketchIn } from "./link.js";
import { attempt, notify } from "./notice.js";
import { setUpProject } from "./project.js";
import { setUpToolbar } from "./toolbar.js";
import { Workspace } from "./workspace.js";

const EXAMPLE = "#example=";

const pad = byId<TexelPad>("pad");
const workspace = new Workspace(pad);
for (const setUp of [setUpToolbar, setUpLibrary, setUpFiles, setUpProject, setUpExports]) setUp(workspace);

function dropFragment(): void {
  history.replaceState(null, "", location.pathname + location.search);
}

/**
 * Opens the share link or the example named in the URL's fragment, and resolves to whether it did. The fragment is
 * removed once its shader is saved as a draft, so that a reload keeps later edits.
 */
async function openFragment(draw = true): Promise<boolean> {
  const { hash } = location;
  const openLink = async (): Promise<void> => {
    const opening = workspace.open(await sketchIn(hash), draw);
    if (workspace.isSaved) dropFragment();
    await opening;
  };
  if (isLink(hash)) return attempt("This link could not be opened.", openLink);
  if (!hash.startsWith(EXAMPLE)) return false;
  dropFragment();
  return openExample(workspace, hash.slice(EXAMPLE.length));
}

const hasCrashed = await takeCrashMarks();
if (hasCrashed) {
  pad.pause();
  notify(
    "A shader was running when this page or the GPU last stopped, so it is paused. Press Play to run it.",
    {},
    true,
  );
}
markWhileRunning(pad);
addEventListener("hashchange", () => openFragment());
const { saves } = document.body.dataset;
if (!(await openFragment(!hasCrashed))) {
  if (saves) followDisk(workspace, saves, !hasCrashed);
  else {
    const [latest] = listDrafts();
    await (latest ? workspace.openDraft(latest, !hasCrashed) : openExample(workspace, "noise"));
  }
}
