/** Types the import of a stylesheet, which esbuild bundles as a string. */
declare module "*.css" {
  const text: string;
  export default text;
}
