export default {
  title: "texelpad in Docusaurus",
  url: "https://example.com",
  baseUrl: "/guide/",
  plugins: ["@docusaurus/plugin-content-pages"],
  themes: ["@docusaurus/theme-classic"],
  themeConfig: { prism: { additionalLanguages: ["wgsl"] } },
  clientModules: ["./src/pads.js"],
  // This only shortens the build. The default bundler, webpack, works too.
  future: { faster: { swcJsLoader: true, rspackBundler: true } },
};
