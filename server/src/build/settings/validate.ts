import { editDistance } from "../../base/edit-distance.js";
import type { Problem } from "../../base/problem.js";
import { SETTINGS, type SettingName, type WrittenSettings } from "./schema.js";

/** Returns the valid settings in `input`, and adds a warning, prefixed by `origin`, for each other one. */
export function validateSettings(input: unknown, origin: string, problems: Problem[]): WrittenSettings {
  const warn = (message: string): void => {
    problems.push({ severity: "warning", message: `${origin}: ${message}` });
  };
  if (isUnset(input)) return {};
  if (typeof input !== "object" || Array.isArray(input)) {
    warn(`expected an object of settings, but found ${excerpt(input)}.`);
    return {};
  }
  const valid: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(input as object)) {
    if (name === "$schema" || isUnset(value)) continue;
    if (!Object.hasOwn(SETTINGS, name)) {
      const near = nearestName(name);
      const hint = near ? `Did you mean "${near}"?` : `The settings are ${Object.keys(SETTINGS).join(", ")}.`;
      warn(`there is no setting ${excerpt(name)}. ${hint}`);
      continue;
    }
    const { type, expected } = SETTINGS[name as SettingName];
    if (type.safeParse(value).success) valid[name] = value;
    else warn(`"${name}" must be ${expected}, not ${excerpt(value)}. It is ignored.`);
  }
  return valid;
}

/** Editors send these for settings that the user never touched. */
function isUnset(value: unknown): boolean {
  if (value === undefined || value === null || value === "") return true;
  return typeof value === "object" && Object.keys(value).length === 0;
}

function excerpt(value: unknown): string {
  const shown = JSON.stringify(value) ?? typeof value;
  return shown.length > 60 ? `${shown.slice(0, 60)}…` : shown;
}

function nearestName(written: string): string | undefined {
  const plain = written
    .slice(0, 64)
    .toLowerCase()
    .replace(/^clindex\.|[^a-z]/g, "");
  const ranked = Object.keys(SETTINGS).map((name) => {
    const known = name.toLowerCase();
    const overlaps = plain.length >= 4 && (known.includes(plain) || plain.includes(known));
    return { name, distance: Math.min(editDistance(plain, known), overlaps ? 2 : Infinity) };
  });
  const [best] = ranked.sort((a, b) => a.distance - b.distance);
  return best && best.distance <= Math.max(2, plain.length / 3) ? best.name : undefined;
}
