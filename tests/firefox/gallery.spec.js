import { testEveryShader } from "../pages/support/gallery.js";
import { test } from "./fixtures.js";

testEveryShader(test);
