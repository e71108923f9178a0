/** The dialog that hands out a text, and puts it on the clipboard. */

import { byId } from "../page.js";

/** It must be called during the click, while the text is still being made. */
export async function handOut(title: string, making: Promise<string>, note: string): Promise<void> {
  const copying = copy(making);
  const field = byId<HTMLTextAreaElement>("handout-text");
  field.value = await making;
  byId("handout-title").textContent = title;
  byId("handout-note").textContent = note;
  byId<HTMLDialogElement>("handout").showModal();
  // Where the clipboard is refused, the text is selected and ready to copy.
  field.focus();
  field.select();
  if (await copying) byId("handout-note").prepend("Copied. ");
}

/** Resolves to whether it could. Safari refuses a call that comes after the click, but takes a promise during it. */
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
