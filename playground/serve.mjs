// Serves a folder on localhost: node serve.mjs DIR PORT. esbuild's own command would stop at the end of its input.
import { context } from "esbuild";

const [servedir, wantedPort] = process.argv.slice(2);
const server = await context({});
const { port } = await server.serve({ servedir, host: "127.0.0.1", port: Number(wantedPort) });
console.log(`The playground is at http://127.0.0.1:${port}/. Ctrl-C stops it.`);
