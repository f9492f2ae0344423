import { Store } from "./store.ts";

export type Theme = "light" | "dark";

const KEY = "halocline-theme";
const system = matchMedia("(prefers-color-scheme: dark)");

/** A browser that blocks storage throws on any use of it; the choice then lasts for the visit. */
function stored<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

function preferred(): Theme {
  const chosen = stored((storage) => storage.getItem(KEY));
  if (chosen === "light" || chosen === "dark") return chosen;
  return system.matches ? "dark" : "light";
}

export const theme = new Store(preferred());

export function chooseTheme(choice: Theme): void {
  stored((storage) => storage.setItem(KEY, choice));
  theme.set(choice);
}

function apply(): void {
  document.documentElement.dataset.theme = theme.value;
}

theme.subscribe(apply);
system.addEventListener("change", () => theme.set(preferred()));
apply();
