import { existsSync } from "node:fs";
import { UserError } from "../../server/src/base/problem.js";

export interface Platform {
  /** VS Code's name for it. */
  target: string;
  os: string;
  cpu: string;
  isMusl: boolean;
}

/** VS Code's targets for `SUPPORTED_PLATFORMS`. */
export const PLATFORMS: Platform[] = [
  { target: "linux-x64", os: "linux", cpu: "x64", isMusl: false },
  { target: "linux-arm64", os: "linux", cpu: "arm64", isMusl: false },
  { target: "alpine-x64", os: "linux", cpu: "x64", isMusl: true },
  { target: "alpine-arm64", os: "linux", cpu: "arm64", isMusl: true },
  { target: "darwin-x64", os: "darwin", cpu: "x64", isMusl: false },
  { target: "darwin-arm64", os: "darwin", cpu: "arm64", isMusl: false },
  { target: "win32-x64", os: "win32", cpu: "x64", isMusl: false },
];

export const TARGETS = PLATFORMS.map(({ target }) => target).join(", ");

/** This machine's, unless one is named. */
export function platformFor(target: string | undefined): Platform {
  const { platform, arch } = process;
  const found = PLATFORMS.find((each) =>
    target === undefined
      ? each.os === platform && each.cpu === arch && each.isMusl === existsSync("/etc/alpine-release")
      : each.target === target,
  );
  if (found) return found;
  throw new UserError(
    `The extension cannot be made for "${target ?? `${platform}-${arch}`}". The platforms are ${TARGETS}.`,
  );
}
