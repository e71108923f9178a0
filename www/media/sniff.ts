/** Detects an image file's format and dimensions from its first bytes, before anything decodes it. */

import { looksLikeHtml } from "./download.js";
import { decodeText } from "./source.js";

export interface Sniffed {
  kind: "PNG" | "JPEG" | "GIF" | "WebP" | "AVIF" | "BMP" | "SVG" | "HTML" | "texture" | "LUT" | "video" | "unknown";
  size?: [number, number] | undefined;
  /** The number of bits per channel. */
  bits?: number;
  /** Whether a PNG has alpha or colour-space chunks, either of which may make a browser change its values. */
  isDelicate?: boolean;
}

export const SNIFFED_BYTES = 1 << 18;
const EXR_MAGIC = 0x762f3101;

export function sniff(start: Uint8Array): Sniffed {
  // Pad with zeros, so that reading a truncated file's header cannot throw. Decoding it then gives a clear error.
  const bytes = new Uint8Array(start.length + 64);
  bytes.set(start);
  const view = new DataView(bytes.buffer);
  const text = new TextDecoder("latin1").decode(start.subarray(0, 4096));

  if (text.startsWith("PNG\r\n", 1))
    return {
      kind: "PNG",
      size: [view.getUint32(16), view.getUint32(20)],
      bits: view.getUint8(24),
      isDelicate: isDelicatePng(view),
    };
  if (view.getUint16(0) === 0xffd8) return { kind: "JPEG", size: jpegSize(view) };
  if (text.startsWith("GIF8")) return { kind: "GIF", size: [view.getUint16(6, true), view.getUint16(8, true)] };
  if (text.startsWith("BM")) return { kind: "BMP", size: [view.getInt32(18, true), Math.abs(view.getInt32(22, true))] };
  if (text.startsWith("RIFF") && text.startsWith("WEBP", 8))
    return { kind: "WebP", size: webpSize(text.slice(12, 16), view) };
  if (/^.{4}ftypavi[fs]/s.test(text)) return avif(text, view);
  if (/^(.KTX|#\?|DDS |.NUMPY)/s.test(text) || view.getUint32(0) === EXR_MAGIC) return { kind: "texture" };
  if (view.getUint32(0) === 0x1a45dfa3 || /^.{4}ftyp(?!hei|mif)/s.test(text)) return { kind: "video" };
  if (/^[^<]{0,8}(<[?!][^>]*>\s*)*<svg\b/.test(text) && !/<!doctype html/i.test(text)) return { kind: "SVG" };
  if (looksLikeHtml(text)) return { kind: "HTML" };
  return { kind: /^\s*LUT_[13]D_SIZE/im.test(decodeText(start)) ? "LUT" : "unknown" };
}

function isDelicatePng(view: DataView): boolean {
  const HAS_ALPHA = 4;
  for (let at = 8; at + 8 < view.byteLength; at += 12 + view.getUint32(at)) {
    const type = String.fromCharCode(...new Uint8Array(view.buffer, at + 4, 4));
    if (type === "IDAT") return (view.getUint8(25) & HAS_ALPHA) !== 0;
    if (/tRNS|gAMA|cHRM|iCCP|cICP/.test(type)) break;
  }
  return true;
}

function jpegSize(view: DataView): Sniffed["size"] {
  for (let at = 2; at + 9 < view.byteLength && view.getUint8(at) === 0xff; at += 2 + view.getUint16(at + 2)) {
    const startsFrame = view.getUint8(at + 1) >= 0xc0 && view.getUint8(at + 1) <= 0xc3;
    if (startsFrame) return [view.getUint16(at + 7), view.getUint16(at + 5)];
  }
  return undefined;
}

function webpSize(chunk: string, view: DataView): Sniffed["size"] {
  const bits = (offset: number, shift: number, count: number): number =>
    (view.getUint32(offset, true) >>> shift) & (2 ** count - 1);
  if (chunk === "VP8X") return [bits(24, 0, 24) + 1, bits(27, 0, 24) + 1];
  return chunk === "VP8L" ? [bits(21, 0, 14) + 1, bits(21, 14, 14) + 1] : [bits(26, 0, 14), bits(28, 0, 14)];
}

function avif(text: string, view: DataView): Sniffed {
  const [extents, depths] = [text.indexOf("ispe"), text.indexOf("pixi")];
  return {
    kind: "AVIF",
    size: extents < 0 ? undefined : [view.getUint32(extents + 8), view.getUint32(extents + 12)],
    bits: depths < 0 ? 8 : view.getUint8(depths + 9),
  };
}
