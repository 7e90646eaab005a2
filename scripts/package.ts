import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { isFolder } from "../server/src/base/files/files.js";
import { version } from "../server/src/base/version.js";
import { platformFor, TARGETS } from "./package/platforms.js";
import { makeVsix } from "./package/vsix.js";
import { ROOT } from "./root.js";
import { runScript } from "./setup/run-script.js";

const command = new Command("npm run package --")
  .description("Makes the extension for VS Code, with the server and its native dependencies inside.")
  .argument("[platform]", `one of ${TARGETS} (default: this machine's)`)
  .option("-o, --out <path>", "the file to write, or its folder (default: the checkout)")
  .showHelpAfterError()
  .parse();

await runScript(async () => {
  const platform = platformFor(command.args[0]);
  const { out = ROOT } = command.opts<{ out?: string }>();
  const place = resolve(process.env.INIT_CWD ?? ".", out);
  const isFile = place.endsWith(".vsix") && !isFolder(place);
  const file = isFile ? place : join(place, `clindex-${version}-${platform.target}.vsix`);
  await makeVsix(platform, file);
  console.error(`Made the extension for ${platform.target} (${(statSync(file).size / 1e6).toFixed(1)} MB).`);
  console.log(file);
});
