import { find } from "./dom";

/** A row of tabs, each of which names its panel in `aria-controls`. The arrow keys move along it. */
export class Tabs {
  private readonly tabs: HTMLButtonElement[];

  constructor(
    id: string,
    private readonly onShow: (panel: string) => void,
  ) {
    this.tabs = [...find(id, HTMLElement).querySelectorAll("button")];
    for (const [index, tab] of this.tabs.entries()) {
      tab.addEventListener("click", () => this.show(panelOf(tab)));
      tab.addEventListener("keydown", (event) => {
        if (event.key !== "ArrowLeft" && event.key !== "ArrowRight") return;
        const next = this.tabs.at((index + (event.key === "ArrowLeft" ? -1 : 1)) % this.tabs.length);
        next?.focus();
        next?.click();
      });
    }
  }

  get shown(): string {
    const selected = this.tabs.find((tab) => tab.getAttribute("aria-selected") === "true");
    return selected ? panelOf(selected) : "";
  }

  show(panel: string): void {
    for (const tab of this.tabs) {
      const isShown = panelOf(tab) === panel;
      tab.setAttribute("aria-selected", String(isShown));
      tab.tabIndex = isShown ? 0 : -1;
      find(panelOf(tab), HTMLElement).hidden = !isShown;
    }
    this.onShow(panel);
  }
}

function panelOf(tab: HTMLElement): string {
  return tab.getAttribute("aria-controls") ?? "";
}
