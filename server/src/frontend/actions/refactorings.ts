import type { Refactoring } from "../../base/action.js";
import { isAssembly } from "../../build/flags/language.js";
import type { OpenParse } from "../preamble/preamble.js";
import { defineFunction } from "./define-function.js";
import { expandAuto } from "./expand-auto.js";
import { expandMacro } from "./expand-macro.js";
import { extractFunction } from "./extract-function.js";
import { extractVariable } from "./extract-variable.js";
import { fillSwitch } from "./fill-switch.js";
import { moveBody } from "./move-body.js";
import { overrideMethods } from "./override-methods.js";
import { Selection, type ActionQuestion } from "./selection.js";

type Offer = (selection: Selection) => Refactoring | undefined;

const FOR_EMPTY_LINES: Offer[] = [fillSwitch, overrideMethods];
/** Editors ask at every move of the cursor, so each of these first looks for a quick reason to decline. */
const REFACTORINGS: Offer[] = [
  ...FOR_EMPTY_LINES,
  defineFunction,
  moveBody,
  expandAuto,
  extractVariable,
  extractFunction,
  expandMacro,
];

export function refactorings(unit: OpenParse, question: ActionQuestion): Refactoring[] {
  if (isAssembly(unit.command.language)) return [];
  const selection = new Selection(unit, question);
  const offers = selection.isBetween ? FOR_EMPTY_LINES : REFACTORINGS;
  return selection.isInCode ? offers.flatMap((offer) => offer(selection) ?? []) : [];
}
