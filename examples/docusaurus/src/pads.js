import { runFences } from "texelpad";

// This runs once React has taken the page over. A pad added before that would not match the server's HTML.
export function onRouteDidUpdate() {
  runFences();
}
