import { Deck, type Layer, OrthographicView } from "@deck.gl/core";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { formatNumber } from "../../support/format.ts";
import { useSize } from "../../ui/use-size.ts";
import { ZoomButtons } from "../../ui/zoom-buttons.tsx";
import type { Plane } from "./plane.ts";
import type { Corner } from "./window.ts";

const LONGEST_BAR = 110;
const FILLED_SHARE = 0.9;

interface MapProps {
  plane: Plane;
  layers: Layer[];
  /** Whether distances are metres. */
  metric: boolean;
  /** The names of the coordinates. */
  names: [string, string];
  /** Stands in place of the pointer's coordinates. */
  caption?: string;
  onClick?(corner: Corner): void;
  children?: ComponentChildren;
}

interface Camera {
  target: [number, number];
  /** A unit of the plane is 2^zoom pixels. */
  zoom: number;
}

function ScaleBar({ perPixel, metric }: { perPixel: number; metric: boolean }) {
  const power = 10 ** Math.floor(Math.log10(LONGEST_BAR * perPixel));
  const length = power * ([5, 2].find((multiple) => multiple * power <= LONGEST_BAR * perPixel) ?? 1);
  const [size, unit] = !metric ? [1, "units"] : length >= 1000 ? [1000, "km"] : [1, "m"];
  return (
    <div class="overlay scale-bar">
      {formatNumber(length / size)} {unit}
      <i style={{ width: `${length / perPixel}px` }} />
    </div>
  );
}

export function PointMap({ plane, layers, metric, names, caption, onClick, children }: MapProps) {
  const [stage, canvas] = [useRef<HTMLDivElement>(null), useRef<HTMLCanvasElement>(null)];
  const deck = useRef<Deck<OrthographicView> | null>(null);
  const { width, height } = useSize(stage);
  const [moved, setMoved] = useState<Camera & { plane: Plane }>();
  const [pointer, setPointer] = useState<Corner>();
  const fit = Math.log2(FILLED_SHARE * Math.min(width / plane.size[0], height / plane.size[1]) || 1);
  const camera: Camera = moved?.plane === plane ? moved : { target: [0, 0], zoom: fit };
  const move = ({ target, zoom }: Camera): void => setMoved({ target, zoom, plane });

  useEffect(() => {
    const controller = { doubleClickZoom: false, keyboard: { moveSpeed: 60 } };
    deck.current = new Deck({
      canvas: canvas.current,
      views: new OrthographicView({ flipY: false }),
      controller,
      _pickable: false,
    });
    return () => deck.current?.finalize();
  }, []);

  useEffect(() => {
    deck.current?.setProps({
      layers,
      viewState: { target: camera.target, zoom: camera.zoom },
      onViewStateChange: ({ viewState }) => move(viewState as Camera),
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : onClick ? "crosshair" : "grab"),
    });
  });

  function placeOf({ offsetX, offsetY }: MouseEvent): Corner {
    const [[x, y], scale] = [camera.target, 2 ** camera.zoom];
    return plane.unproject([x + (offsetX - width / 2) / scale, y - (offsetY - height / 2) / scale]);
  }

  const pressed = useRef([0, 0]);
  const isStill = ({ clientX, clientY }: MouseEvent): boolean =>
    Math.hypot(clientX - pressed.current[0], clientY - pressed.current[1]) < 4;
  const shown = caption ?? pointer?.map((value, axis) => `${names[axis]} ${value}`).join(", ");
  return (
    <div class="stage" ref={stage}>
      <canvas
        ref={canvas}
        tabIndex={0}
        aria-label="Map of the points. Arrow keys move it; plus and minus zoom."
        onPointerMove={(event) => setPointer(placeOf(event))}
        onPointerLeave={() => setPointer(undefined)}
        onPointerDown={({ clientX, clientY }) => {
          pressed.current = [clientX, clientY];
        }}
        onPointerUp={(event) => isStill(event) && onClick?.(placeOf(event))}
      />
      {shown && <div class="overlay caption">{shown}</div>}
      <ZoomButtons
        onZoom={(levels) => move({ ...camera, zoom: camera.zoom + levels })}
        onReset={() => setMoved(undefined)}
      />
      <ScaleBar perPixel={plane.unit / 2 ** camera.zoom} metric={metric} />
      {children}
    </div>
  );
}
