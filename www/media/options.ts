/** The values in the file, as they are: upright, but neither premultiplied nor colour-managed. */
export const UNCHANGED: ImageBitmapOptions = {
  imageOrientation: "from-image",
  premultiplyAlpha: "none",
  colorSpaceConversion: "none",
};
