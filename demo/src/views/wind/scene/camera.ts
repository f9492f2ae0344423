import { type Mat4, mat4, vec3 } from "wgpu-matrix";
import { clamp } from "../../../support/numbers.ts";

/** Where the eye is, round the middle of the ground. Angles are in radians. */
export interface Orbit {
  /** The bearing that it looks along, clockwise from north. */
  bearing: number;
  elevation: number;
  /** In lengths of the domain. */
  distance: number;
}

export const FIRST_ORBIT: Orbit = { bearing: -0.42, elevation: 0.62, distance: 1.7 };

const FIELD_OF_VIEW = 0.55;
const RAY_STEPS = 4000;

export function turned({ bearing, elevation, distance }: Orbit, across: number, up: number, zoom = 1): Orbit {
  return {
    bearing: bearing + across,
    elevation: clamp(elevation + up, 0.08, 1.55),
    distance: clamp(distance * zoom, 0.25, 5),
  };
}

/** From metres to clip space. A narrow canvas moves the eye back, so that the domain still fits. */
export function viewProjection({ bearing, elevation, distance }: Orbit, size: readonly number[], aspect: number): Mat4 {
  const length = Math.max(size[0], size[1]);
  const reach = distance * length * Math.max(1, 1.7 / aspect);
  const target = [size[0] / 2, size[1] / 2, -0.09 * length];
  const back = [
    -Math.sin(bearing) * Math.cos(elevation),
    -Math.cos(bearing) * Math.cos(elevation),
    Math.sin(elevation),
  ];
  const view = mat4.lookAt(vec3.addScaled(target, back, reach), target, [0, 0, 1]);
  return mat4.multiply(mat4.perspective(FIELD_OF_VIEW, aspect, reach / 20, reach + 2 * length), view);
}

/** The first place [x, y] along the ray through a point of clip space that is not above `surface`. */
export function castRay(
  matrix: Mat4,
  [x, y]: number[],
  surface: (x: number, y: number) => number,
): number[] | undefined {
  const [near, far] = [0, 1].map((depth) => vec3.transformMat4([x, y, depth], mat4.inverse(matrix)));
  for (let step = 0; step <= RAY_STEPS; step++) {
    const [east, north, up] = vec3.lerp(near, far, step / RAY_STEPS);
    if (up <= surface(east, north)) return [east, north];
  }
  return undefined;
}
