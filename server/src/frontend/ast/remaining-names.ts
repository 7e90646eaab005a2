import { isFunction, isRecord, type EntityId } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { accessBefore } from "../../syntax/access.js";
import { isKeyword } from "../../syntax/keywords.js";
import { TokenKind } from "../../syntax/lexer.js";
import { isStackedMacro } from "../../syntax/macro-directives.js";
import { isInModuleLine, moduleLinesOf } from "../../syntax/modules.js";
import { Scopes } from "../../syntax/scopes.js";
import type { SourceText } from "../../syntax/source-text.js";
import { recordDefinition } from "./directives.js";
import { localId } from "./entities.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { guessName } from "./guess.js";
import { Labels } from "./labels.js";
import { isSelectorPart, recordSelector } from "./objective-c.js";
import { isOnlyPasted } from "./pasting.js";
import { Probe } from "./probe.js";
import type { Span } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

const NAMES_MACROS = /^(?:(?:el)?if(?:n?def)?|undef)$/;
const IN_ATTRIBUTE = /^(?:__attribute(?:__)?|__declspec)$/;
/** Their first argument, such as `printf`, is a word of the attribute's own. */
const TAKES_WORD = /^(?:__)?(?:format|mode|access)(?:__)?$/;

/**
 * Reads a file's tokens for what libclang's indexer does not report: directives, macro bodies, inactive
 * branches, labels, template parameters and dependent names.
 */
export class RemainingNames {
  private readonly source: SourceText;
  private readonly scopes: Scopes;
  private readonly labels: Labels;
  private readonly probe: Probe;
  /** Reversed, so that those behind us can be dropped. */
  private readonly inactive: Span[];
  private lastFunction: EntityId | undefined;

  constructor(
    private readonly scan: UnitScan,
    private readonly builder: FactsBuilder,
  ) {
    this.source = builder.file.source;
    this.scopes = new Scopes(this.source, scan.origin.isCpp);
    this.labels = new Labels(builder);
    this.probe = new Probe(scan, builder);
    this.inactive = scan.files.inactiveSpans(builder.file).toReversed();
  }

  record(): void {
    const { tokens } = this.source;
    const { declarationsOnly } = this.builder.own;
    const hasModuleLines =
      this.scan.origin.isCpp20 && !declarationsOnly && moduleLinesOf(this.source).length > 0;
    for (let token = 0; token < tokens.count; token++) {
      const kind = tokens.kind(token);
      if (kind === TokenKind.DirectiveStart) token = this.directive(token);
      else if (declarationsOnly) continue;
      else if (hasModuleLines && isInModuleLine(this.source, token)) continue;
      else if (kind === TokenKind.Identifier) this.word(token);
      else if (kind === TokenKind.Punctuation) {
        this.scopes.punctuation(token);
        if (this.scan.origin.isCpp20 && !this.isInactive(token))
          this.probe.comparison(token, this.scopes.container);
        if (!this.scopes.inCode) this.labels.endFunction();
      }
    }
  }

  recordDirectives(): void {
    for (const { first } of this.source.brackets.directives) this.directive(first);
  }

  /** The directives that open and close a skipped branch are themselves read. */
  private isInactive(first: number, last = first): boolean {
    const { tokens } = this.source;
    const start = tokens.start(first);
    while (this.inactive.length > 0 && this.inactive.at(-1)![1] <= start) this.inactive.pop();
    const span = this.inactive.at(-1);
    return span !== undefined && span[0] < start && tokens.end(last) < span[1];
  }

  /** Returns the directive's last token. */
  private directive(hash: number): number {
    const { source, builder } = this;
    const keyword = source.tokens.next(hash);
    const directive = source.word(keyword);
    const end = source.directiveEnd(hash);
    const context = this.isInactive(hash, end) ? Role.Inactive : 0;
    const subject = source.tokens.next(keyword);
    const { declarationsOnly } = builder.own;
    if (directive === "define" && source.isIdentifier(subject) && !(declarationsOnly && context)) {
      const macro = recordDefinition(builder, subject, context);
      if (!declarationsOnly) this.macroBody(macro, context | Role.MacroBody);
    } else if (NAMES_MACROS.test(directive) && !declarationsOnly) {
      for (let token = subject; token < end; token++) {
        for (const use of builder.at(token)) use.roles |= Role.Directive;
        if (!source.isIdentifier(token) || builder.isNamed(token) || source.word(token) === "defined")
          continue;
        const roles = Role.Directive | context | (context ? Role.Unconfirmed : 0);
        builder.add(nameAt(builder.file, token), { entity: nameId(source.word(token)), roles });
      }
    }
    if (directive === "pragma" && source.word(subject) === "weak" && !declarationsOnly) {
      for (let token = subject + 1; token < end; token++) {
        if (source.isIdentifier(token))
          builder.add(nameAt(builder.file, token), { entity: nameId(source.word(token)), roles: context });
      }
    }
    if (directive === "pragma" && !declarationsOnly && isStackedMacro(source, subject + 2)) {
      const quoted = subject + 2;
      builder.add(
        nameAt(builder.file, quoted),
        { entity: nameId(source.word(quoted).slice(1, -1)), roles: Role.Directive | context },
        source.lines.range(source.tokens.start(quoted) + 1, source.tokens.end(quoted) - 1),
      );
    }
    if (!declarationsOnly) this.scopes.moveTo(end + 1);
    return end;
  }

  private macroBody(
    { id, parameterTokens, bodyStart: start, end }: ReturnType<typeof recordDefinition>,
    context: number,
  ): void {
    const { source, builder } = this;
    const { file } = builder;
    const parameters = new Map<string, EntityId>();
    for (const token of parameterTokens) {
      const entity = localId({ file, offset: source.tokens.start(token) }, source.word(token));
      parameters.set(source.word(token), entity);
      builder.add(nameAt(file, token), {
        entity,
        kind: "parameter",
        roles: context | Role.Declaration | Role.Definition,
      });
    }
    const { isCpp } = this.scan.origin;
    const scopes = new Scopes(source, isCpp, { start, id });
    for (let token = start; token < end; token++) {
      if (source.tokens.kind(token) === TokenKind.Punctuation) scopes.punctuation(token);
      if (!source.isIdentifier(token)) continue;
      const word = source.word(token);
      const entity = parameters.get(word);
      const isPasted = source.wordBefore(token) === "##" || source.wordAfter(token) === "##";
      if (entity !== undefined)
        builder.add(nameAt(file, token), { entity, kind: "parameter", roles: context });
      else if (isKeyword(word, isCpp)) scopes.keyword(word, token);
      else if (!isPasted && !this.isAttributeName(scopes, token))
        guessName(builder, scopes, token, context | this.mayBeText(scopes, token));
    }
  }

  private word(token: number): void {
    const { source, builder, scopes, scan } = this;
    const word = source.word(token);
    // The compiler has skipped a nested function, and takes its name for something else.
    if (scopes.isLocalFunction(word) && !accessBefore(source, token) && !scopes.declaredAt(token)) {
      builder.forget(token);
      return guessName(builder, scopes, token, 0);
    }
    if (builder.isNamed(token)) return this.noteDeclarations(token, word);
    const isInactive = this.isInactive(token);
    if (isKeyword(word, scan.origin.isCpp) || this.isSpecifier(word, token)) {
      scopes.keyword(word, token);
      if (!isInactive && scan.origin.isCpp)
        this.probe.keyword(token, word === "delete" ? scopes.container : this.lastFunction);
      return;
    }
    if (this.isAttributeName(scopes, token) || isSelectorPart(builder, token)) return;
    const before = source.wordBefore(token);
    // The suffix in `operator""_km` is part of that name.
    if (before === '""' && source.wordBefore(source.tokens.previous(token)) === "operator") return;
    if (before === "@") return recordSelector(builder, token, scopes.container, isInactive);
    if (isInactive) {
      if (!(scopes.inCode && this.labels.guess(token))) guessName(builder, scopes, token, Role.Inactive);
      return;
    }
    // Nothing may hide a template parameter, and the tree can answer with an instantiation's argument.
    const local = scopes.lookUp(word);
    const isParameter = local?.kind === "template-parameter" && !accessBefore(source, token);
    if (isParameter && scopes.declaredAt(token) !== "template-parameter") {
      builder.add(nameAt(builder.file, token), {
        entity: local.id,
        kind: local.kind,
        roles: 0,
        container: scopes.container,
      });
    } else if (this.probe.name(token, scopes.container)) this.noteDeclarations(token, word);
    else if (before === "goto" || source.word(scopes.callee ?? -1) === "goto") this.labels.jump(token, 0);
    else {
      const { callee } = scopes;
      const isInMacroCall =
        callee !== undefined && scan.of(builder.file).macros.has(source.tokens.start(callee));
      const doubt = isInMacroCall ? this.mayBeText(scopes, token) : 0;
      guessName(
        builder,
        scopes,
        token,
        doubt && isOnlyPasted(scan, nameAt(builder.file, callee!), token) ? doubt | Role.Link : doubt,
      );
    }
  }

  private noteDeclarations(token: number, word: string): void {
    for (const occurrence of this.builder.at(token)) {
      const { entity, kind, roles } = occurrence;
      // The record of macros does not say which function they are in.
      if (kind === "macro") occurrence.container = this.scopes.container;
      if (!kind || !(roles & Role.Declaration) || roles & Role.Expanded) continue;
      if (kind === "label") this.labels.define(word, entity);
      else if (isFunction(kind)) {
        this.lastFunction = entity;
        this.scopes.expectBodyOf(entity);
      } else if (isRecord(kind) && roles & Role.Definition && !this.scopes.inCode)
        this.scopes.expectBodyOf(entity);
      else if (kind !== "field" && this.builder.declarationOf(entity)?.local)
        this.scopes.declare(word, { id: entity, kind });
    }
  }

  private isSpecifier(word: string, token: number): boolean {
    if (!this.scan.origin.isCpp || (word !== "override" && word !== "final")) return false;
    return (
      /^(?:[;{=:]|override|final|[A-Z_]+)$/.test(this.source.wordAfter(token)) && !this.scopes.lookUp(word)
    );
  }

  private isAttributeName(scopes: Scopes, token: number): boolean {
    const { source } = this;
    const { callee } = scopes;
    if (source.word(token - 1) === "[" && source.code(token - 2, token - 1) === "[[") return true;
    if (callee === undefined) return false;
    if (
      TAKES_WORD.test(source.word(callee)) &&
      callee === token - 2 &&
      source.code(callee - 24, callee).includes("__attribute")
    )
      return true;
    return IN_ATTRIBUTE.test(source.word(callee) === "(" ? source.wordBefore(callee) : source.word(callee));
  }

  /** A macro may paste or quote an argument that is a single word, so that it names nothing. */
  private mayBeText(scopes: Scopes, token: number): number {
    const { source } = this;
    const isAlone = /^[(,]$/.test(source.wordBefore(token)) && /^[),]$/.test(source.wordAfter(token));
    return isAlone && scopes.callee !== undefined && source.isIdentifier(scopes.callee) ? Role.Argument : 0;
  }
}
