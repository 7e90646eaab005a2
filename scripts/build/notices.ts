import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../server/src/base/problem.js";
import { ROOT } from "../root.js";
import type { Output } from "./bundle.js";

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const NOTICE_FILE = /^(licen[cs]e|copying|notice|third-?party-?notices)/i;

/** The licences of the packages that a bundle's `inputs` come from. */
export function noticesFor(inputs: string[]): Output {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => noticeOf(join(ROOT, folder)));
  const parts = ["The files in this folder contain code from the following packages.", ...notices];
  return { name: "THIRD-PARTY-NOTICES.txt", text: `${parts.join(`\n\n${"=".repeat(80)}\n`)}\n` };
}

function noticeOf(folder: string): string {
  const read = (file: string): string => readFileSync(join(folder, file), "utf8").trim();
  const { name, version } = JSON.parse(read("package.json")) as { name: string; version: string };
  const files = readdirSync(folder).filter((file) => NOTICE_FILE.test(file));
  if (files.length === 0) throw new UserError(`${name} cannot be bundled: ${folder} has no licence file.`);
  return [`${name} ${version}`, ...files.map(read)].join("\n\n");
}
