import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import { Problem } from "./controls.tsx";
import { dropTarget } from "./files.tsx";

interface WorkspaceProps {
  title: string;
  /** What the method answers. */
  question: string;
  controls: ComponentChildren;
  /** An error that belongs to no one control. */
  problem?: string;
  /** Takes files dropped anywhere on the view. */
  onFiles?(files: File[]): void;
  children: ComponentChildren;
}

/** The frame of every view: its controls beside its results, or on a phone under them, a button away. */
export function Workspace({ title, question, controls, problem, onFiles, children }: WorkspaceProps) {
  const settings = useRef<HTMLElement>(null);
  return (
    <div class="workspace" {...(onFiles && dropTarget(onFiles))}>
      <header class="intro">
        <h1>{title}</h1>
        <button type="button" onClick={() => settings.current?.focus()}>
          Settings
        </button>
        <p>{question}</p>
      </header>
      <aside class="controls" aria-label="Settings" tabIndex={-1} ref={settings}>
        {controls}
      </aside>
      <div class="results">
        <Problem>{problem}</Problem>
        {children}
      </div>
    </div>
  );
}
