import { ancestorsOf, checkoutOf } from "../../base/files/files.js";
import { isInside, realPath } from "../../base/files/paths.js";

/** A workspace folder, and whether the user lets clindex run code from it. */
export interface Trust {
  root: string;
  trustWorkspace: boolean;
}

/** Ends a message about something that needs trust. The VS Code extension matches these words. */
export const HOW_TO_TRUST = 'To allow it, set "trustWorkspace" in your own settings.';

/**
 * Whether a program or library may be run or loaded, or a folder searched for one. Without trust, it must
 * not be in the workspace's checkout, nor be reached through a link there. `path` is absolute.
 */
export function mayRun({ root, trustWorkspace }: Trust, path: string): boolean {
  if (trustWorkspace) return true;
  // These resolve differently in each process, and /proc/self/cwd may be the workspace.
  if (isInside("/proc", path) || isInside("/dev/fd", path)) return false;
  const checkout = checkoutOf(realPath(root));
  return ![path, ...ancestorsOf(path)].some((step) => isInside(checkout, realPath(step)));
}
