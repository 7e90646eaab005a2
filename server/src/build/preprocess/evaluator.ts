import type { MacroDefinition } from "../../base/entity.js";
import { mix } from "../../base/hash.js";
import {
  computedHeaderName,
  evaluateCondition,
  parseDefinition,
  type Environment,
} from "../../syntax/conditions.js";
import { ACTIVE, INACTIVE, MacroTable, not, unknown, type State } from "./macro-table.js";
import type { Directive, SourceFiles } from "./source-files.js";

/** The result of a directive, for as long as what it read is the same. */
interface Outcome {
  reads: number[];
  includes: [name: string, isNext: boolean, isFound: boolean][];
  result: State | string | undefined;
}

const MAX_OUTCOMES = 16;
/** Every supported libclang has these. */
const TESTS = /^__has_(?:include|include_next|feature|extension|builtin|attribute|warning)$/;
const TEST: MacroDefinition = { parameters: [], body: "" };
const DYNAMIC =
  /^__(?:has_|is_|building_module$|(?:LINE|FILE|FLT_EVAL_METHOD|COUNTER|INCLUDE_LEVEL|DATE|TIME|BASE_FILE)__$)/;
const RESERVED = /^_[_A-Z]/;

export function definitionOf(define: Directive): MacroDefinition {
  return (define.definition ??= parseDefinition(define.text));
}

/** Evaluates conditions and computed includes against a table of macros. */
export class Evaluator {
  readonly macros: MacroTable;
  private readonly outcomes = new Map<Directive, Outcome[]>();

  /** Unless it `knowsBuiltIns`, any reserved name but a header's guard may be one of the compiler's macros. */
  constructor(
    private readonly files: SourceFiles,
    private readonly knowsBuiltIns: boolean,
    private readonly hasInclude: (name: string, isNext: boolean) => boolean,
  ) {
    const isGuard = (name: string): boolean =>
      files.setters(name).some(({ file, macro }) => file.guard === macro);
    this.macros = new MacroTable(files.macroNames, (name) =>
      knowsBuiltIns ? name.startsWith("__") && DYNAMIC.test(name) : RESERVED.test(name) && !isGuard(name),
    );
  }

  isDefined(macro: number): State {
    const value = this.macros.get(macro);
    if (value >= 0) return value > 0 ? ACTIVE : INACTIVE;
    return TESTS.test(this.files.macroNames[macro]!) ? ACTIVE : -value;
  }

  /** The truth of a branch's condition. */
  test(branch: Directive): State {
    const { macro, keyword } = branch;
    if (macro < 0) return keyword === "else" ? ACTIVE : (this.evaluate(branch, false) as State);
    return keyword === "ifndef" ? not(this.isDefined(macro)) : this.isDefined(macro);
  }

  /** With its quotes or angle brackets. Undefined if it is computed from something unknown. */
  headerNameIn(include: Directive): string | undefined {
    return include.text.startsWith("<") || include.text.startsWith('"')
      ? include.text
      : (this.evaluate(include, true) as string | undefined);
  }

  private evaluate(directive: Directive, isHeaderName: boolean): Outcome["result"] {
    const { files, macros } = this;
    let outcomes = this.outcomes.get(directive);
    if (!outcomes) this.outcomes.set(directive, (outcomes = []));
    for (const { reads, includes, result } of outcomes) {
      if (!macros.holds(reads)) continue;
      if (includes.every(([name, isNext, isFound]) => this.hasInclude(name, isNext) === isFound))
        return result;
    }
    const outcome: Outcome = { reads: [], includes: [], result: undefined };
    let hash = directive.id;
    const environment: Environment = {
      macro: (name) => {
        const macro = files.macroNumber(name);
        macros.grow();
        const value = macros.get(macro);
        outcome.reads.push(macro, value);
        hash = mix(hash, value);
        if (value < 0) return TESTS.test(name) ? TEST : undefined;
        return value > 0 && definitionOf(files.directives[value]!);
      },
      hasInclude: (name, isNext) => {
        const isFound = this.hasInclude(name, isNext);
        outcome.includes.push([name, isNext, isFound]);
        hash = mix(hash, Number(isFound));
        return isFound || (this.knowsBuiltIns ? false : undefined);
      },
    };
    const result = (isHeaderName ? computedHeaderName : evaluateCondition)(directive.text, environment);
    outcome.result = isHeaderName
      ? (result as string)
      : result === undefined
        ? unknown(hash, 0)
        : Number(result);
    if (outcomes.unshift(outcome) > MAX_OUTCOMES) outcomes.pop();
    return outcome.result;
  }
}
