declare module "*.inuck" {
  const source: string;
  export default source;
}

declare module "*.hdbf" {
  const source: string;
  export default source;
}

declare module "*.gf" {
  const source: string;
  export default source;
}

declare module "*.fog" {
  const source: string;
  export default source;
}

declare module "*.b" {
  const source: string;
  export default source;
}

declare module "*.wasm" {
  const file: string;
  export default file;
}

// JavaScript Promise Integration, which only some browsers have.
declare namespace WebAssembly {
  const Suspending: (new (imported: (...values: number[]) => Promise<number>) => () => void) | undefined;
  function promising(exported: () => number): () => Promise<number>;
}
