/** The programs of `examples/`, each with input and a view that suit it. */
import ackermannInuck from "../../../examples/ackermann.inuck";
import antHdbf from "../../../examples/ant.hdbf";
import boxesInuck from "../../../examples/boxes.inuck";
import catB from "../../../examples/cat.b";
import catFog from "../../../examples/cat.fog";
import catGf from "../../../examples/cat.gf";
import catHdbf from "../../../examples/cat.hdbf";
import catInuck from "../../../examples/cat.inuck";
import cycleFog from "../../../examples/cycle.fog";
import distinctInuck from "../../../examples/distinct.inuck";
import doublingGf from "../../../examples/doubling.gf";
import helloB from "../../../examples/hello.b";
import helloFog from "../../../examples/hello.fog";
import helloGf from "../../../examples/hello.gf";
import helloHdbf from "../../../examples/hello.hdbf";
import helloInuck from "../../../examples/hello.inuck";
import lengthB from "../../../examples/length.b";
import lifeHdbf from "../../../examples/life.hdbf";
import primesInuck from "../../../examples/primes.inuck";
import shelvesInuck from "../../../examples/shelves.inuck";
import transposeHdbf from "../../../examples/transpose.hdbf";
import uniqueInuck from "../../../examples/unique.inuck";
import walkInuck from "../../../examples/walk.inuck";
import type { Dialect } from "../core/answers";
import { find, make } from "../dom";
import type { Look } from "../see/panel";
import { dialectOf } from "../work/dialects";
import type { Shared } from "../work/work";

export interface Example {
  name: string;
  source: string;
  about: string;
  input?: string;
  look?: Look;
}

/** Bill Gosper's glider gun, with room for its gliders. */
const GLIDER_GUN = [
  "",
  ".........................#",
  ".......................#.#",
  ".............##......##............##",
  "............#...#....##............##",
  ".##........#.....#...##",
  ".##........#...#.##....#.#",
  "...........#.....#.......#",
  "............#...#",
  ".............##",
  ...Array<string>(14).fill(""),
]
  .map((row) => row.padEnd(42, ".") + "\n")
  .join("");

const HELLO = "Says hello.";
const CAT = "Copies what you type.";

export const WELCOME: Example = {
  name: "boxes.inuck",
  source: boxesInuck,
  about: "Tapes within cells, within cells.",
  look: { cellPixels: 116, centre: [1.5, 0], speed: 20, staysOnTop: true },
};

const EXAMPLES: Example[] = [
  WELCOME,
  { name: "shelves.inuck", source: shelvesInuck, about: "Counts and plain numbers, side by side." },
  { name: "distinct.inuck", source: distinctInuck, about: "A tape as a set of bytes.", input: "abracadabra" },
  {
    name: "unique.inuck",
    source: uniqueInuck,
    about: "An array and a stack, in tapes.",
    input: "abracadabra",
  },
  {
    name: "ackermann.inuck",
    source: ackermannInuck,
    about: "Recursion, with a tape for each call.",
    input: "2 3",
  },
  {
    name: "primes.inuck",
    source: primesInuck,
    about: "A sieve whose answer is its tape's count.",
    input: "6",
    look: { cellPixels: 15, centre: [17, 4], speed: 2000 },
  },
  {
    name: "walk.inuck",
    source: walkInuck,
    about: "A walker in any number of dimensions.",
    input: "1 1 2 1 1 0 2 0",
  },
  { name: "hello.inuck", source: helloInuck, about: HELLO },
  { name: "cat.inuck", source: catInuck, about: CAT },
  {
    name: "life.hdbf",
    source: lifeHdbf,
    about: "Conway's Life, with a glider gun.",
    input: GLIDER_GUN,
    look: { cellPixels: 12, centre: [21, -12], speed: 2_000_000 },
  },
  {
    name: "ant.hdbf",
    source: antHdbf,
    about: "Langton's ant finds its highway.",
    look: { cellPixels: 4, centre: [0, 5], speed: 100_000 },
  },
  {
    name: "transpose.hdbf",
    source: transposeHdbf,
    about: "Lays text on a plane, and reads it the other way.",
    input: "bat\nare\nden\n",
  },
  { name: "hello.hdbf", source: helloHdbf, about: HELLO },
  { name: "cat.hdbf", source: catHdbf, about: CAT },
  { name: "doubling.gf", source: doublingGf, about: "Carries powers of two northward." },
  { name: "hello.gf", source: helloGf, about: HELLO },
  { name: "cat.gf", source: catGf, about: CAT },
  { name: "cycle.fog", source: cycleFog, about: "Counts round a cell of seven values." },
  { name: "hello.fog", source: helloFog, about: HELLO },
  { name: "cat.fog", source: catFog, about: CAT },
  { name: "length.b", source: lengthB, about: "Measures its input, in decimal.", input: "How long is this?" },
  { name: "hello.b", source: helloB, about: HELLO },
  { name: "cat.b", source: catB, about: CAT },
];

export function sharedOf({ name, source, input }: Example): Shared {
  return { name, source, flags: [], input: input ?? "", asksForMore: input === undefined };
}

export function lookOf(source: string): Look | undefined {
  return EXAMPLES.find((example) => example.source === source)?.look;
}

export function fillGallery(dialects: Dialect[], onChoose: (example: Example) => void): void {
  const card = (example: Example): HTMLElement => {
    const made = make("button", "card", make("code", "", example.name), make("small", "", example.about));
    made.addEventListener("click", () => {
      find("gallery", HTMLDialogElement).close();
      onChoose(example);
    });
    return made;
  };
  for (const dialect of dialects) {
    const own = EXAMPLES.filter((example) => dialectOf(example.name, dialects) === dialect);
    find("examples", HTMLElement).append(
      make("h3", "", dialect.name),
      make("div", "cards", ...own.map(card)),
    );
  }
}
