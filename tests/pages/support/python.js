import { execFileSync } from "node:child_process";

/**
 * Runs a Python script that can use `np`, `OpenEXR` and `give(name, bytes, **facts)`. Each file that it gives is
 * served at `/name`. Returns the name and facts of each file.
 */
export function filesFrom(site, script) {
  const prelude = `
import base64, io, json, os, tempfile
import numpy as np
import OpenEXR
rng, given = np.random.default_rng(5), []
def give(name, content, **facts):
    as_text = lambda it: base64.b64encode(it if isinstance(it, bytes) else np.ascontiguousarray(it).tobytes()).decode()
    given.append({"name": name, "content": as_text(content), **{key: as_text(it) if key == "bytes" else it for key, it in facts.items()}})
def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()
def exr(parts):
    """Returns an EXR file's bytes, and its channels as OpenEXR reads them back."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "picture.exr")
        OpenEXR.File(*parts).write(path)
        read = OpenEXR.File(path, separate_channels=True)
        return open(path, "rb").read(), [{name: it.pixels for name, it in part.channels.items()} for part in read.parts]
`;
  const files = JSON.parse(
    execFileSync("python3", ["-c", `${prelude}${script}\nprint(json.dumps(given))`], { maxBuffer: 1 << 26 }),
  );
  for (const { name, content } of files) site.files.set(`/${name}`, Buffer.from(content, "base64"));
  return files.map(({ content, ...facts }) => facts);
}
