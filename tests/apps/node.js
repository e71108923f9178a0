// Records a program on Dawn for Node, into the file that its argument names.

import { writeFileSync } from "node:fs";
import { create, globals } from "webgpu";
import { record } from "../../dist/texelpad-capture.js";
import { runSample } from "./sample.js";

Object.assign(globalThis, globals);
// Dawn ends its devices if this object is collected.
globalThis.gpu = create([]);
const capture = await runSample(record, globalThis.gpu);
writeFileSync(process.argv[2], Buffer.from(await capture.arrayBuffer()));
// Dawn keeps Node running for as long as it has a device.
process.exit();
