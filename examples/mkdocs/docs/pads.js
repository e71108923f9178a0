import { runFences } from "./texelpad/texelpad.js";

runFences();
