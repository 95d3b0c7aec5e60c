// Takes the README's picture of the playground: node test/screenshot.mjs
import { join } from "node:path";
import { ROOT, startBrowser } from "./browser.mjs";

const browser = await startBrowser();
const page = await browser.open("", { viewport: { width: 1360, height: 760 } });
await page.getByText("the program has ended").waitFor();
await page.screenshot({ path: join(ROOT, "docs/playground.png") });
await browser.close();
