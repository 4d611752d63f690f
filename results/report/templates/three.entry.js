// What the report's 3D view takes from three.js. To bundle it, beside a copy of this file:
//   npm install three esbuild
//   npx esbuild three.entry.js --bundle --minify --format=iife --global-name=THREE \
//       --legal-comments=none --outfile=three.min.js
export { Box3, BufferAttribute, BufferGeometry, LineBasicMaterial, LineSegments, Mesh, OrthographicCamera, Raycaster, Scene, ShaderMaterial, Vector3, WebGLRenderer } from "three";
export { OrbitControls } from "three/addons/controls/OrbitControls.js";
