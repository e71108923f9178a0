/** The dialog that shows a share link or an embed snippet, and copies it to the clipboard. */

import { byId } from "../page.js";

/** Shows a text in the dialog and copies it. Call it during the click, without first awaiting `making`. */
export async function handOut(title: string, making: Promise<string>, note: string): Promise<void> {
  const copying = copy(making);
  const field = byId<HTMLTextAreaElement>("handout-text");
  field.value = await making;
  byId("handout-title").textContent = title;
  byId("handout-note").textContent = note;
  byId<HTMLDialogElement>("handout").showModal();
  // Select the text, so that the user can copy it by hand if clipboard access is refused.
  field.focus();
  field.select();
  if (await copying) byId("handout-note").prepend("Copied. ");
}

/**
 * Copies a text to the clipboard, and resolves to whether that worked. Safari refuses a write after the click has
 * ended, but accepts a promise of the text during the click.
 */
async function copy(making: Promise<string>): Promise<boolean> {
  const blob = making.then((text) => new Blob([text], { type: "text/plain" }));
  blob.catch(() => {});
  const asItem = async (): Promise<void> => navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
  const asText = async (): Promise<void> => navigator.clipboard.writeText(await making);
  return asItem()
    .catch(asText)
    .then(
      () => true,
      () => false,
    );
}
