/** The inspector's panel for one texture, which also highlights the texels that a check found at fault. */

import type { FindingInfo } from "#debugger";
import { button } from "../dom.js";
import type { Session } from "../engine/session.js";
import { saveFile } from "../media/save.js";
import type { Location, TextureResource } from "../types.js";
import { firstTexel, Overlay } from "./overlay.js";
import { TexelsView } from "./texels.js";
import type { Panel, TexelSource } from "./types.js";

export class TexturePanel implements Panel {
  readonly element: HTMLElement;
  readonly texels: TexelsView;
  #texture: TextureResource;
  #wantsFile = false;
  #overlay = new Overlay();
  #findings: () => FindingInfo[];

  constructor(
    texture: TextureResource,
    findings: () => FindingInfo[],
    trace: (location: Location) => void,
    onChange: () => void,
  ) {
    this.#texture = texture;
    this.#findings = findings;
    const save = button("Save .npy", () => {
      this.#wantsFile = true;
      onChange();
    });
    this.texels = new TexelsView(texture, {
      onChange,
      onPick: (x, y, z) => trace({ texture: texture.name, x, y, z }),
      tools: { middle: [this.#overlay.element], last: [save] },
    });
    this.element = this.texels.element;
  }

  /** Highlights only the findings of this one's kind, and puts the cursor on its first texel. */
  pointAt({ code, texels }: FindingInfo): void {
    const [x, y, layer] = texels ? firstTexel(texels) : [0, 0, 0];
    this.#overlay.showOnly(code);
    this.texels.pointAt(x, y, layer);
    this.texels.focus();
  }

  async refresh(session: Session): Promise<void> {
    const current = session.scene?.resources.find(({ name }) => name === this.#texture.name);
    if (current && "format" in current) this.#texture = current;
    await this.texels.show(this.#sourceIn(session));
    if (this.#wantsFile) {
      this.#wantsFile = false;
      const { name, mip } = this.texels.subresource();
      saveFile(await session.exportTexture(name, { mipLevel: mip }), `${name}.npy`);
    }
  }

  #sourceIn(session: Session): TexelSource {
    return {
      texture: this.#texture,
      get revision(): number {
        return session.revision;
      },
      statistics: (request) => session.run((runtime) => runtime.statistics(request)),
      look: async (request, cursor) => {
        const seen = await session.run((runtime) =>
          Promise.all([runtime.view(request), runtime.probe(request, ...cursor)]),
        );
        this.#overlay.show(this.#findings(), this.#texture);
        if (request.mip === 0) this.#overlay.paint(seen[0], request, request.layer);
        return seen;
      },
    };
  }
}
