import { byId } from "../page.js";
import { capabilities, formats } from "../texelpad.js";
import { addFormatChoices, showVerdict } from "./call.js";
import { addSwitches, chosenFeatures, showFormats } from "./formats.js";

// Without WebGPU, assume a baseline device, so that the format table and the form still work.
const { features, limits } = await capabilities().catch(() => ({ features: [], limits: {} }));
const rows = await formats({ features });
addSwitches(rows, features);
addFormatChoices(rows);

const update = (): Promise<unknown> =>
  Promise.all([showFormats(), showVerdict({ features: chosenFeatures(), limits })]);
for (const id of ["features", "storage-only", "call"]) byId(id).addEventListener("input", update);
await update();
