/** DOM helpers shared by the playground, the lesson and the kernels page. */

/** Returns the page's element with the given id, and throws if there is none. */
export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element as Type;
}
