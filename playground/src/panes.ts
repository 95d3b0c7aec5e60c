/** Shares the window between the two panes. */
import { button, find } from "./dom";

const LEAST_PERCENT = 15;
const PERCENT_PER_KEY: Record<string, number | undefined> = { ArrowLeft: -5, ArrowRight: 5 };

export function connectPanes(): void {
  const [panes, divider] = [find("panes", HTMLElement), find("divider", HTMLElement)];
  const place = (wanted: number): void => {
    const percent = Math.round(Math.min(Math.max(wanted, LEAST_PERCENT), 100 - LEAST_PERCENT));
    panes.style.setProperty("--left", `${percent}%`);
    divider.setAttribute("aria-valuenow", String(percent));
  };
  divider.addEventListener("pointerdown", (event) => divider.setPointerCapture(event.pointerId));
  divider.addEventListener("pointermove", (event) => {
    const { left, width } = panes.getBoundingClientRect();
    if (divider.hasPointerCapture(event.pointerId)) place(((event.clientX - left) / width) * 100);
  });
  divider.addEventListener("keydown", ({ key }) =>
    place(Number(divider.getAttribute("aria-valuenow")) + (PERCENT_PER_KEY[key] ?? 0)),
  );
  for (const id of ["enlarge-left", "enlarge-right"]) {
    const enlarge = button(id, () => {
      const isEnlarged = enlarge.closest(".pane")?.classList.toggle("enlarged");
      enlarge.setAttribute("aria-pressed", String(isEnlarged));
    });
  }
}

/** Brings the right pane into view, if the left one has been enlarged over it, or stands above it on a phone. */
export function revealRightPane(): void {
  const left = find("enlarge-left", HTMLButtonElement);
  if (left.getAttribute("aria-pressed") === "true") left.click();
  find("transcript", HTMLElement).scrollIntoView({ block: "nearest" });
}
