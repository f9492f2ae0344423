import { EDGE, type Outline } from "../../kernels/pairs.ts";

const MOST_BANDS = 4096;

/** A window's edges sorted into horizontal bands, so that locating a point looks at few of them. */
export class Bands {
  readonly count: number;
  readonly height: number;
  private readonly starts: Int32Array;
  private readonly members: Int32Array;

  constructor(readonly outline: Outline) {
    const { edges, box } = outline;
    const edgeCount = edges.length / EDGE;
    let climb = 0;
    for (let at = 0; at < edges.length; at += EDGE) climb += Math.abs(edges[at + 3] - edges[at + 1]);
    // An edge is listed in every band that it crosses, so a window of tall edges gets fewer bands.
    const affordable = Math.floor(((edgeCount + 1024) * (box[3] - box[1])) / climb);
    this.count = Math.max(1, Math.min(affordable || 1, MOST_BANDS));
    this.height = (box[3] - box[1]) / this.count;
    const starts = new Int32Array(this.count + 2);
    this.eachListing((band) => starts[band + 2]++);
    for (let band = 2; band < starts.length; band++) starts[band] += starts[band - 1];
    const members = new Int32Array(starts[this.count + 1]);
    this.eachListing((band, at) => {
      members[starts[band + 1]++] = at;
    });
    [this.starts, this.members] = [starts, members];
  }

  /** Where in `outline.edges` each edge that meets the band starts. */
  edgesIn(band: number): Int32Array {
    return this.members.subarray(this.starts[band], this.starts[band + 1]);
  }

  /** How many times the boundary winds round the point: 1 inside a sound window, and 0 outside. */
  winding(x: number, y: number): number {
    const { edges } = this.outline;
    const band = this.bandOf(y);
    let turns = 0;
    for (let k = this.starts[band]; k < this.starts[band + 1]; k++) {
      const at = this.members[k];
      const rises = edges[at + 3] > y;
      if (edges[at + 1] > y === rises) continue;
      const onLeft = edges[at + 4] * (y - edges[at + 1]) > edges[at + 5] * (x - edges[at]);
      if (onLeft === rises) turns += rises ? 1 : -1;
    }
    return turns;
  }

  /** The boundary belongs to the window, and so does what is within rounding of it. */
  contains(x: number, y: number): boolean {
    const { edges, box, rectangle, tolerance } = this.outline;
    if (x < box[0] - tolerance || x > box[2] + tolerance) return false;
    if (y < box[1] - tolerance || y > box[3] + tolerance) return false;
    if (rectangle || this.winding(x, y) > 0) return true;
    const band = this.bandOf(y);
    for (let k = this.starts[band]; k < this.starts[band + 1]; k++) {
      if (touches(edges, this.members[k], x, y, tolerance)) return true;
    }
    return false;
  }

  private bandOf(y: number): number {
    return Math.max(0, Math.min(this.count - 1, Math.floor((y - this.outline.box[1]) / this.height) || 0));
  }

  private eachListing(visit: (band: number, at: number) => void): void {
    const { edges, tolerance } = this.outline;
    for (let at = 0; at < edges.length; at += EDGE) {
      const last = this.bandOf(Math.max(edges[at + 1], edges[at + 3]) + tolerance);
      for (let band = this.bandOf(Math.min(edges[at + 1], edges[at + 3]) - tolerance); band <= last; band++) {
        visit(band, at);
      }
    }
  }
}

/** How far the point is to the left of the line of the edge that starts at `at`. */
export function offsetFrom(edges: Float64Array, at: number, x: number, y: number): number {
  return edges[at + 4] * (y - edges[at + 1]) - edges[at + 5] * (x - edges[at]);
}

export function touches(edges: Float64Array, at: number, x: number, y: number, tolerance: number): boolean {
  return (
    Math.abs(offsetFrom(edges, at, x, y)) <= tolerance &&
    edges[at + 4] * (x - edges[at]) + edges[at + 5] * (y - edges[at + 1]) >= -tolerance &&
    edges[at + 4] * (x - edges[at + 2]) + edges[at + 5] * (y - edges[at + 3]) <= tolerance
  );
}
