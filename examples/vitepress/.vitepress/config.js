export default { title: "texelpad in VitePress" };
