/**
 * Tells from a shader's text which bindings it declares, and which of them it may write. That spares the recorder from
 * copying what cannot have changed. Where the text leaves any doubt, the answer is the one that copies more.
 */

export type Access = "none" | "read" | "write";
export type Glance = (group: number, binding: number) => Access;

export function glanceAt(code: string): Glance {
  const text = withoutComments(code);
  const accesses = new Map<string, Access>();
  /** The access of the declarations whose numbers cannot be read, and which may so be any binding. */
  let elsewhere: Access = "none";
  for (const declaration of text.split(/[;{}]/).filter((part) => /@\s*binding\b/.test(part))) {
    const [group, binding] = ["group", "binding"].map((attribute) => numberOf(attribute, declaration, text));
    const access = mayWrite(declaration, text) ? "write" : "read";
    const key = `${group} ${binding}`;
    if (group === undefined || binding === undefined) elsewhere = greater(elsewhere, access);
    else accesses.set(key, greater(accesses.get(key) ?? "none", access));
  }
  return (group, binding) => greater(accesses.get(`${group} ${binding}`) ?? "none", elsewhere);
}

function greater(one: Access, other: Access): Access {
  return one === "write" || other === "none" ? one : other;
}

/** Reads an attribute's argument, if it is a plain number or the name of a constant that is one. */
function numberOf(attribute: string, declaration: string, text: string): number | undefined {
  let [, word = ""] = new RegExp(`@\\s*${attribute}\\s*\\(\\s*(\\w+)[\\s,]*\\)`).exec(declaration) ?? [];
  if (/^\D/.test(word)) {
    const [only, another] = text.matchAll(new RegExp(`\\bconst\\s+${word}\\s*(?::[^=]*)?=([^;]*)`, "g"));
    word = (!another && only?.[1]?.trim()) || "";
  }
  return /^\d+[iu]?$/.test(word) ? Number.parseInt(word, 10) : undefined;
}

function mayWrite(declaration: string, text: string): boolean {
  const [, template, name, type = ""] = /\bvar\b\s*(<[^>]*>)?\s*(\p{IDC}+)\s*:\s*(.*)/su.exec(declaration) ?? [];
  if (!name) return true;
  if (!template) return !/^(texture_|sampler)/.test(type) || /\b(read_)?write\b/.test(type);
  // A buffer is written only by a statement that starts with its name, or through a pointer to it.
  const store = `(?:(?:[;{}]|\\bfor)[\\s(*]*|(?<!\\barrayLength\\s*\\(\\s*)&[\\s(]*)${name}(?!\\p{IDC})`;
  return template.includes("read_write") && new RegExp(store, "u").test(text);
}

function withoutComments(code: string): string {
  const [opening, inside] = [/\/\/[^\n-\r\x85\u2028\u2029]*|\/\*/g, /\/\*|\*\//g];
  let [text, done] = ["", 0];
  for (let found = opening.exec(code); found; found = opening.exec(code)) {
    text += `${code.slice(done, found.index)} `;
    done = inside.lastIndex = opening.lastIndex;
    // WGSL's block comments nest.
    for (let depth = Number(found[0] === "/*"); depth > 0; ) {
      const mark = inside.exec(code);
      depth = mark ? depth + (mark[0] === "/*" ? 1 : -1) : 0;
      done = mark ? inside.lastIndex : code.length;
    }
    opening.lastIndex = done;
  }
  return text + code.slice(done);
}
