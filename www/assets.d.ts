/** esbuild bundles a component's stylesheet as its text. */
declare module "*.css" {
  const text: string;
  export default text;
}
