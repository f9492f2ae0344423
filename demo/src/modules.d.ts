declare module "*.css";

declare module "*.wgsl?raw" {
  const code: string;
  export default code;
}
