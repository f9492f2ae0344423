// The 3-D picture of one flow. It is drawn only when something has changed.
import type { Flow, FlowTile } from "halocline";
import type { Mat4 } from "wgpu-matrix";
import type { Theme } from "../../../state/theme.ts";
import { range } from "../../../support/numbers.ts";
import { rampChannels } from "../../../ui/chart.tsx";
import type { Session } from "../session.ts";
import { cityBoxes, NUMBERS_IN_A_BOX, tileBoxes } from "./boxes.ts";
import { bound, filled } from "./buffers.ts";
import { type Orbit, viewProjection } from "./camera.ts";
import { createPipelines, DEPTH_FORMAT, type Pipelines, SAMPLES } from "./pipelines.ts";
import { Volume } from "./volume.ts";

// As in the shaders.
const [TRAIL, TRACERS_IN_A_GROUP, TRACER_BYTES, RAMP_STOPS, SCENE_NUMBERS, BOX_VERTICES] = [12, 64, 32, 9, 60, 30];

const TRACERS = 20 * TRACERS_IN_A_GROUP;
/** Of the canvas's width, so that a small one is not crowded. */
const TRACERS_A_PIXEL = 1.2;
const TRACER_PIXELS = 1.2;
const RAMP = range(RAMP_STOPS).flatMap((stop) => [
  ...rampChannels(stop / (RAMP_STOPS - 1)).map((level) => level / 255),
  1,
]);

export interface Look {
  orbit: Orbit;
  theme: Theme;
  sliceHeight: number;
  topSpeed: number;
  tracers: boolean;
  showTiles: boolean;
}

export class Scene {
  private readonly context: GPUCanvasContext;
  private readonly format = navigator.gpu.getPreferredCanvasFormat();
  private readonly pipelines: Pipelines;
  private readonly volume: Volume;
  private readonly buffers: Record<"scene" | "levels" | "tracers" | "trails", GPUBuffer>;
  private readonly groups: Record<"scene" | "tracers" | "trails", GPUBindGroup>;
  private targets: GPUTexture[] = [];
  private boxes?: { buffer: GPUBuffer; madeFrom: unknown[] };
  private shown?: { heights: Float64Array; tiles: FlowTile[]; time: number };
  private look?: Look;
  private request?: number;

  constructor(
    private readonly device: GPUDevice,
    private readonly canvas: HTMLCanvasElement,
    readonly session: Session,
  ) {
    const { STORAGE, UNIFORM } = GPUBufferUsage;
    this.context = canvas.getContext("webgpu") as GPUCanvasContext;
    this.context.configure({ device, format: this.format, alphaMode: "premultiplied" });
    this.pipelines = createPipelines(device, this.format);
    this.volume = new Volume(device, session.flow.shape);
    this.buffers = {
      scene: filled(device, UNIFORM, new Float32Array(SCENE_NUMBERS)),
      levels: filled(device, STORAGE, new Float32Array(session.edges[2])),
      tracers: device.createBuffer({ size: TRACERS * TRACER_BYTES, usage: STORAGE }),
      trails: device.createBuffer({ size: TRACERS * TRAIL * 16, usage: STORAGE }),
    };
    const { scene, levels, tracers, trails } = this.buffers;
    const { layouts } = this.pipelines;
    const blend = device.createSampler({ magFilter: "linear", minFilter: "linear" });
    this.groups = {
      scene: bound(device, layouts.scene, [scene, levels, this.volume.view, blend]),
      tracers: bound(device, layouts.tracers, [tracers, trails]),
      trails: bound(device, layouts.trails, [trails]),
    };
  }

  matrix(orbit: Orbit): Mat4 {
    return viewProjection(orbit, this.session.size, this.canvas.width / this.canvas.height);
  }

  /** Shows the flow's present step. True if it was read straight from the flow's buffers. */
  async load(flow: Flow, tiles: FlowTile[], heights: Float64Array): Promise<boolean> {
    const isDirect = await this.volume.load(flow, tiles);
    const seconds = flow.time - (this.shown?.time ?? flow.time);
    this.shown = { heights, tiles, time: flow.time };
    this.draw(seconds);
    // Frames must not pile up behind a slow device.
    await this.device.queue.onSubmittedWorkDone();
    return isDirect;
  }

  /** Takes effect with the next frame of the screen. */
  setLook(look: Look): void {
    this.look = look;
    this.request ??= requestAnimationFrame(() => this.draw());
  }

  /** `seconds` is how far the tracers move. */
  private draw(seconds = 0): void {
    const { device, canvas, look, pipelines, groups } = this;
    cancelAnimationFrame(this.request ?? 0);
    this.request = undefined;
    if (!look || !this.shown) return;
    const halfWidth = [canvas.width, canvas.height].map((pixels) => (TRACER_PIXELS * devicePixelRatio) / pixels);
    const scene = [
      ...this.matrix(look.orbit),
      ...this.session.size,
      look.sliceHeight,
      ...halfWidth,
      look.topSpeed,
      seconds,
      ...RAMP,
    ];
    device.queue.writeBuffer(this.buffers.scene, 0, new Float32Array(scene));
    const encoder = device.createCommandEncoder();
    if (look.tracers) this.advanceTracers(encoder);

    const boxes = this.boxesFor(look, this.shown);
    const pass = encoder.beginRenderPass(this.attachments());
    pass.setBindGroup(0, groups.scene);
    pass.setBindGroup(1, groups.trails);
    pass.setPipeline(pipelines.slice);
    pass.draw(4);
    pass.setPipeline(pipelines.boxes);
    pass.setVertexBuffer(0, boxes);
    pass.draw(BOX_VERTICES, boxes.size / (4 * NUMBERS_IN_A_BOX));
    pass.setPipeline(pipelines.trails);
    if (look.tracers) pass.draw(2 * TRAIL, Math.min(TRACERS, Math.round(TRACERS_A_PIXEL * canvas.clientWidth)));
    pass.end();
    device.queue.submit([encoder.finish()]);
  }

  /** The canvas, freshly drawn: its picture can be read only until the screen next paints. */
  drawn(): HTMLCanvasElement {
    this.draw();
    return this.canvas;
  }

  destroy(): void {
    this.look = undefined;
    for (const resource of [...Object.values(this.buffers), ...this.targets, this.boxes?.buffer, this.volume])
      resource?.destroy();
  }

  private advanceTracers(encoder: GPUCommandEncoder): void {
    const pass = encoder.beginComputePass();
    pass.setPipeline(this.pipelines.tracers);
    pass.setBindGroup(0, this.groups.scene);
    pass.setBindGroup(1, this.groups.tracers);
    pass.dispatchWorkgroups(TRACERS / TRACERS_IN_A_GROUP);
    pass.end();
  }

  private boxesFor(
    { theme, showTiles, sliceHeight }: Look,
    { heights, tiles }: NonNullable<Scene["shown"]>,
  ): GPUBuffer {
    const madeFrom = [heights, theme, showTiles && sliceHeight, tiles.length];
    if (this.boxes?.madeFrom.every((input, i) => input === madeFrom[i])) return this.boxes.buffer;
    const { edges } = this.session;
    const boxes = cityBoxes(heights, edges, theme).concat(showTiles ? tileBoxes(tiles, edges, sliceHeight) : []);
    this.boxes?.buffer.destroy();
    this.boxes = { buffer: filled(this.device, GPUBufferUsage.VERTEX, new Float32Array(boxes)), madeFrom };
    return this.boxes.buffer;
  }

  private attachments(): GPURenderPassDescriptor {
    const { width, height } = this.canvas;
    if (this.targets[0]?.width !== width || this.targets[0].height !== height) {
      for (const target of this.targets) target.destroy();
      const common = { size: [width, height], sampleCount: SAMPLES, usage: GPUTextureUsage.RENDER_ATTACHMENT };
      this.targets = [this.format, DEPTH_FORMAT as GPUTextureFormat].map((format) =>
        this.device.createTexture({ ...common, format }),
      );
    }
    const [view, depth] = this.targets.map((target) => target.createView());
    const resolveTarget = this.context.getCurrentTexture().createView();
    return {
      colorAttachments: [{ view, resolveTarget, loadOp: "clear", storeOp: "discard" }],
      depthStencilAttachment: { view: depth, depthClearValue: 1, depthLoadOp: "clear", depthStoreOp: "discard" },
    };
  }
}
