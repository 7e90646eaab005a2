import type { UnitStatus } from "../../engine/api.js";

export interface UnitProblems {
  failed: { path: string; reason: string }[];
  withErrors: { path: string; errors: number; firstError: string }[];
}

export function problemsOfUnits(units: UnitStatus[]): UnitProblems {
  return {
    failed: units.flatMap(({ path, failure }) => (failure ? { path, reason: failure } : [])),
    withErrors: units.flatMap(({ path, errors, firstError }) =>
      errors > 0 ? { path, errors, firstError: firstError ?? "" } : [],
    ),
  };
}
