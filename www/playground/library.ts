/** The dialog that lists the example shaders and the user's saved drafts. */

import { button, h } from "../dom.js";
import { fetchSource } from "../media/source.js";
import { byId } from "../page.js";
import { type Draft, deleteDraft, listDrafts, SCRATCH, saveDraft } from "./drafts.js";
import examples from "./examples.json";
import { attempt } from "./notice.js";
import type { Workspace } from "./workspace.js";

export function openExample(workspace: Workspace, name: string): Promise<boolean> {
  return attempt("The example could not be opened.", async () => {
    const example = examples.find((known) => known.name === name);
    if (!example) throw new Error(`There is none named "${name}".`);
    const { source } = await fetchSource(new URL(`gallery/${name}.wgsl`, location.href));
    await workspace.open({ name: `${name}.wgsl`, source, params: {}, width: example.width, height: example.height });
  });
}

export function setUpLibrary(workspace: Workspace): void {
  const dialog = byId<HTMLDialogElement>("library");
  const choice = (label: string, open: () => void): HTMLButtonElement =>
    button(label, () => {
      dialog.close();
      open();
    });

  for (const { name, title, shows } of examples) {
    const card = choice("", () => openExample(workspace, name));
    card.append(
      h("img", { loading: "lazy", src: `thumbnails/${name}.webp`, alt: "" }),
      h("b", {}, title),
      " ",
      h("span", {}, shows),
    );
    byId("examples").append(card);
  }

  const row = (draft: Draft): HTMLElement => {
    const isSaved = !workspace.unsaved.has(draft);
    const remove = button("Delete", () =>
      attempt("That did not work.", () => {
        const isDeleted = remove.textContent === "Restore";
        (isDeleted ? saveDraft : deleteDraft)(draft);
        remove.textContent = isDeleted ? "Delete" : "Restore";
      }),
    );
    const when = isSaved ? new Date(draft.savedAt).toLocaleString() : "Not saved";
    return h(
      "li",
      {},
      choice(draft.sketch.name, () => workspace.openDraft(draft)),
      h("span", {}, when),
      isSaved ? remove : "",
    );
  };
  byId("browse").addEventListener("click", () => {
    const rows = [...workspace.unsaved, ...listDrafts().filter(({ id }) => id !== SCRATCH)].map(row);
    byId("drafts").replaceChildren(
      ...(rows.length > 0 ? rows : [h("li", {}, "What you type is kept here, in this browser.")]),
    );
    dialog.showModal();
  });
}
