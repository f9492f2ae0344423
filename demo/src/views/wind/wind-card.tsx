import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { startJob } from "../../state/jobs.ts";
import type { Form } from "../../state/settings.ts";
import { count, formatNumber } from "../../support/format.ts";
import { type Download, pngOf, save } from "../../support/save.ts";
import { Card, Notes } from "../../ui/card.tsx";
import { Chart } from "../../ui/chart.tsx";
import { Segments } from "../../ui/controls.tsx";
import type { Frame } from "./play.ts";
import { mapOf, sliceFiles, topSpeedOf } from "./report.ts";
import { CHECKPOINT, type Session } from "./session.ts";
import type { Settings } from "./settings.ts";
import { Stage } from "./stage.tsx";
import type { Wind } from "./use-wind.ts";

interface WindCardProps {
  wind: Wind;
  form: Form<Settings>;
  /** For the 3-D view. */
  device?: GPUDevice;
  onPick?(place: number[]): void;
  onRestore(checkpoint: File): void;
}

function Transport({
  wind,
  onRestore,
  children,
}: Pick<WindCardProps, "wind" | "onRestore"> & { children: ComponentChildren }) {
  const [saved, setSaved] = useState<File>();
  const { session, frame } = wind;
  async function keep({ flow }: Session): Promise<void> {
    const file = new File([(await flow.checkpoint()) as Uint8Array<ArrayBuffer>], CHECKPOINT);
    setSaved(file);
    await save({ name: CHECKPOINT, make: () => file });
  }
  return (
    <div class="row centred">
      <button type="button" class="primary" onClick={wind.toggle}>
        {wind.isPlaying ? "Pause" : "Play"}
      </button>
      <button
        type="button"
        data-download={CHECKPOINT}
        onClick={() => session && startJob(`Save ${CHECKPOINT}`, () => keep(session))}
      >
        Save
      </button>
      <button type="button" disabled={!saved} onClick={() => saved && onRestore(saved)}>
        Restore
      </button>
      <span class="field readout clock">
        Step {formatNumber(frame?.steps ?? 0)}, {(frame?.time ?? 0).toFixed(1)} s
      </span>
      {children}
    </div>
  );
}

function notesOf({ session: { run }, tiles, isDirect }: Frame): string[] {
  const drawn = isDirect ? ", drawn straight from its buffers" : "";
  return [`${count(tiles.length, "tile")} on ${run.device}${drawn}.`, ...run.notes];
}

function sceneFile({ scene }: Wind): Download[] {
  return scene ? [{ name: "wind.png", make: () => pngOf(scene.drawn()) }] : [];
}

export function WindCard({ wind, form, device, onPick, onRestore }: WindCardProps) {
  const { session, frame, height } = wind;
  const { look, direction, speed, tracers, showTiles } = form.values;
  const map = useMemo(
    () => frame?.slice && mapOf(frame.session, frame.slice, height, showTiles ? frame.tiles : []),
    [frame, showTiles],
  );
  if (!session) return <Card wide title="Wind over the buildings" outcome={{ ...wind.opened, last: undefined }} />;

  const subtitle = `${session.size.map((length) => formatNumber(length)).join(" × ")} m, in ${session.flow.shape.join(" × ")} cells`;
  const shown = { sliceHeight: height, topSpeed: topSpeedOf(speed, height), tracers, showTiles };
  return (
    <Card
      wide
      title="Wind over the buildings"
      subtitle={subtitle}
      downloads={[...sliceFiles(session, height), ...sceneFile(wind)]}
    >
      <Transport wind={wind} onRestore={onRestore}>
        {device && (
          <Segments
            {...form.bind("look")}
            label="View"
            choices={[
              ["3d", "3-D"],
              ["map", "Map"],
            ]}
          />
        )}
      </Transport>
      {device && look === "3d" ? (
        <Stage
          device={device}
          session={session}
          direction={direction}
          onScene={wind.setScene}
          onPick={onPick}
          {...shown}
        />
      ) : (
        <div class="centred-map">
          {map && (
            <Chart figure={map} onPick={onPick && ((x, y) => onPick([x * session.size[0], y * session.size[1]]))} />
          )}
        </div>
      )}
      <Notes notes={frame ? notesOf(frame) : []} />
    </Card>
  );
}
