/** Options that make `createImageBitmap` keep a file's values: upright, but not premultiplied or colour-managed. */
export const UNCHANGED: ImageBitmapOptions = {
  imageOrientation: "from-image",
  premultiplyAlpha: "none",
  colorSpaceConversion: "none",
};
