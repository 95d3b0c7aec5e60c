/** The list of the cells at whose changes the program stops. */
import type { Route } from "../core/answers";
import { action, find, make, setText } from "../dom";

export class Watches {
  routes: Route[] = [];
  private readonly list = find("watches", HTMLElement);

  constructor(private readonly onChange: (routes: Route[]) => void) {}

  toggle(route: Route | undefined): void {
    if (!route) return;
    const others = this.routes.filter((other) => JSON.stringify(other) !== JSON.stringify(route));
    this.routes = others.length < this.routes.length ? others : [...others, route];
    this.onChange(this.routes);
  }

  /** Takes what the engine says of each. Buttons that were made anew for each frame could not be clicked. */
  show(texts: string[]): void {
    if (this.list.children.length !== texts.length) {
      this.list.replaceChildren(...texts.map((_, index) => this.row(index)));
    }
    this.list.querySelectorAll("span").forEach((label, index) => setText(label, texts[index] ?? ""));
  }

  private row(index: number): HTMLElement {
    const remove = action("×", () => this.toggle(this.routes[index]));
    remove.className = "quiet";
    remove.setAttribute("aria-label", "Stop watching");
    return make("li", "", make("span", ""), remove);
  }
}
