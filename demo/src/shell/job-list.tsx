import { useState } from "preact/hooks";
import { type Job, jobs } from "../state/jobs.ts";
import { useStore } from "../state/store.ts";
import { formatSeconds } from "../support/format.ts";

function Row({ job }: { job: Job }) {
  const { title, status, progress, device, seconds, remark } = job;
  const isRunning = status === "running";
  const detail = { running: progress?.stage, done: device, failed: remark, cancelled: "cancelled" }[status];
  return (
    <li data-status={status}>
      <i role="img" aria-label={status} />
      <strong>{title}</strong>
      <span class="detail" title={remark}>
        {detail}
      </span>
      {isRunning && (
        <progress aria-label={title} {...(progress?.total && { value: progress.done, max: progress.total })} />
      )}
      {seconds !== undefined && <span class="time">{formatSeconds(seconds)}</span>}
      {isRunning && (
        <button type="button" class="quiet" aria-label={`Cancel ${title}`} onClick={job.cancel}>
          Cancel
        </button>
      )}
    </li>
  );
}

/** A bar along the foot of the page with the running jobs, or the last one. It opens into the whole list. */
export function JobList() {
  const [isOpen, setOpen] = useState(false);
  const all = useStore(jobs);
  const running = all.filter(({ status }) => status === "running");
  const shown = isOpen ? all : running.length > 0 ? running : all.slice(0, 1);
  return (
    <footer class="jobs">
      <button type="button" class="quiet" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <svg viewBox="0 0 12 12" aria-hidden="true">
          <path d={isOpen ? "M2 4l4 4 4-4" : "M2 8l4-4 4 4"} />
        </svg>
        Jobs
      </button>
      <ol aria-label="Jobs">
        {shown.map((job) => (
          <Row key={job.id} job={job} />
        ))}
      </ol>
    </footer>
  );
}
