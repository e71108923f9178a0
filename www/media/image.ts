/** Turns any image input (URL, file, element, canvas or stream) into something that the engine can upload. */

import { failure } from "../errors.js";
import type { ImageInput } from "../types.js";
import { download, MAX_FILE_BYTES, nameOf, readAtMost, tooLarge } from "./download.js";
import { UNCHANGED } from "./options.js";
import { keepsPngValues } from "./probe.js";
import { SNIFFED_BYTES, sniff } from "./sniff.js";
import { decodeText } from "./source.js";

/** The longest image side that any GPU device takes. The engine checks the actual device's limit later. */
const MAX_SIDE = 16384;
const UNNAMED = "The file";

/** How long to wait for a stream's first frame, which may never come while the pad's other calls wait. */
const FIRST_FRAME_MS = 10_000;

export type Decoded =
  | { source: ImageBitmap | HTMLVideoElement; width: number; height: number; loss?: string | undefined }
  /** The bytes of a file that texelpad's own readers decode, such as OpenEXR, KTX2 or a 16-bit PNG. */
  | { file: Uint8Array; name: string | undefined };

export async function decodeImage(input: ImageInput, signal?: AbortSignal): Promise<Decoded> {
  if (typeof input === "string" || input instanceof URL) return fromUrl(new URL(input, document.baseURI), signal);
  if (input instanceof Blob) return fromFile(input, input instanceof File ? input.name : UNNAMED);
  if (input instanceof MediaStream) return fromStream(input);
  if (input instanceof HTMLVideoElement) return fromVideo(input, "The video");
  if (input instanceof HTMLImageElement) return fromElement(input, "The image");
  return bitmap(
    input,
    "The image is empty, closed, or not an image at all. Give a URL, Blob, image, canvas, bitmap, video or MediaStream.",
  );
}

async function fromUrl(url: URL, signal?: AbortSignal): Promise<Decoded> {
  const response = await download(url, signal);
  const name = nameOf(url, response);
  if (response.headers.get("content-type")?.startsWith("video/")) {
    await response.body?.cancel();
    return playVideo(url.href, name);
  }
  const file = await readAtMost(response.body, MAX_FILE_BYTES);
  if (!file) throw tooLarge(name);
  // Load an SVG by its own URL, because a content security policy may allow that and forbid a data: URL.
  return fromFile(file, name, response.headers.get("content-type")?.startsWith("image/svg") ? url.href : undefined);
}

async function fromFile(file: Blob, name: string, url?: string): Promise<Decoded> {
  if (file.size > MAX_FILE_BYTES) throw tooLarge(name);
  const { kind, size, bits = 8, isDelicate } = sniff(new Uint8Array(await file.slice(0, SNIFFED_BYTES).arrayBuffer()));
  if (size) checkSize(name, ...size);
  const bytes = async (): Promise<Uint8Array> => new Uint8Array(await file.arrayBuffer());
  const label = name === UNNAMED ? undefined : name;
  if (kind === "texture" || (kind === "PNG" && (bits > 8 || (isDelicate && !(await keepsPngValues())))))
    return { file: await bytes(), name: label };
  switch (kind) {
    case "LUT":
      return { file: new TextEncoder().encode(decodeText(await bytes())), name: label };
    case "video":
      return playVideo(URL.createObjectURL(file), name);
    case "HTML":
      throw failure("bad-file", `${name} is an HTML page, not an image. Check the path.`);
    case "SVG": {
      const src = url ?? `data:image/svg+xml,${encodeURIComponent(await file.text())}`;
      return fromElement(Object.assign(new Image(), { crossOrigin: "anonymous", src }), name);
    }
    case "unknown":
      return bitmap(
        file,
        `${name} is not in a supported format. Use PNG, JPEG, WebP, AVIF, GIF, SVG, OpenEXR, Radiance, KTX2, DDS, .npy or .cube.`,
      );
    default: {
      const loss =
        bits > 8
          ? `This ${kind} has ${bits} bits a channel, and the browser decodes it to 8. PNG and OpenEXR keep them all.`
          : undefined;
      return {
        ...(await bitmap(file, `${name} is a ${kind} that cannot be decoded. It may be truncated or corrupt.`)),
        loss,
      };
    }
  }
}

async function fromElement(image: HTMLImageElement, name: string): Promise<Decoded> {
  if (!image.complete && image.loading === "lazy") return fromUrl(new URL(image.src));
  const broken = `${name} did not load, or cannot be decoded. It may be missing, truncated, or refused as cross-origin.`;
  await image.decode().catch(() => Promise.reject(failure("bad-file", broken)));
  const { naturalWidth: width, naturalHeight: height } = image;
  checkSize(name, width, height);
  // `createImageBitmap` rejects an SVG with no size of its own, so fall back to drawing it on a canvas.
  return bitmap(image, broken).catch(() => {
    const canvas = new OffscreenCanvas(width || 512, height || 512);
    canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
    return bitmap(canvas, broken);
  });
}

/** Copies an image into an `ImageBitmap` that texelpad owns, so that it can be uploaded again after a device loss. */
async function bitmap(input: ImageBitmapSource, whyNot: string): Promise<Decoded> {
  const source = await createImageBitmap(input, UNCHANGED).catch(() => Promise.reject(failure("bad-file", whyNot)));
  return { source, width: source.width, height: source.height };
}

async function fromStream(stream: MediaStream): Promise<Decoded> {
  if (!stream.getVideoTracks().some(({ readyState }) => readyState === "live"))
    throw failure("bad-file", "The stream has no video track that is live.");
  const late = failure("bad-file", "The stream has sent no frame in 10 seconds.");
  const deadline = new Promise<never>((_, reject) => setTimeout(reject, FIRST_FRAME_MS, late));
  return Promise.race([playVideo(stream, "The stream"), deadline]);
}

async function playVideo(from: string | MediaStream, name: string): Promise<Decoded> {
  const video = Object.assign(document.createElement("video"), {
    crossOrigin: "anonymous",
    muted: true,
    loop: true,
    playsInline: true,
    ...(typeof from === "string" ? { src: from } : { srcObject: from }),
  });
  // Ignore a refusal to autoplay, because the video's first frame can still be used as a picture.
  video.play().catch(() => {});
  return fromVideo(video, name);
}

async function fromVideo(video: HTMLVideoElement, name: string): Promise<Decoded> {
  const hasFrame = (): boolean => video.readyState >= video.HAVE_CURRENT_DATA;
  if (!hasFrame() && !video.error && (video.src || video.currentSrc || video.srcObject)) {
    video.preload = "auto";
    await new Promise((resolve) => {
      for (const event of ["loadeddata", "canplay", "error"]) video.addEventListener(event, resolve, { once: true });
    });
  }
  if (!hasFrame() || video.videoWidth === 0)
    throw failure("bad-file", `${name} has no frame to show. It has no source, or one that cannot be played.`);
  return { source: video, width: video.videoWidth, height: video.videoHeight };
}

function checkSize(name: string, width: number, height: number): void {
  if (Math.max(width, height) > MAX_SIDE)
    throw failure("limit", `${name} is ${width}x${height}, and the limit is ${MAX_SIDE} a side. Scale it down.`);
}
