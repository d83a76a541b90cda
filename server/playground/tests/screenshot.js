// Writes the README's picture of the playground.

import { fileURLToPath } from "node:url";
import { openPage, shown, startBrowser, startServer } from "./harness.js";

const [browser, server] = [await startBrowser(), await startServer()];
try {
  const { page } = await openPage(browser, server.url, { colorScheme: "dark" });
  await shown(page, ".legend", "rsi(14)");
  await page.screenshot({
    path: fileURLToPath(new URL("../../../docs/images/playground.png", import.meta.url)),
  });
} finally {
  server.stop();
  await browser.close();
}
