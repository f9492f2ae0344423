/** For a map or a scene, where there is no wheel. `onZoom` gets 1 for in and −1 for out. */
export function ZoomButtons({ onZoom, onReset }: { onZoom(levels: number): void; onReset(): void }) {
  return (
    <div class="stage-buttons">
      <button type="button" aria-label="Zoom in" onClick={() => onZoom(1)}>
        +
      </button>
      <button type="button" aria-label="Zoom out" onClick={() => onZoom(-1)}>
        −
      </button>
      <button type="button" aria-label="Show everything" onClick={onReset}>
        <svg viewBox="0 0 12 12" aria-hidden="true">
          <path d="M1 4V1h3M8 1h3v3M11 8v3H8M4 11H1V8" />
        </svg>
      </button>
    </div>
  );
}
