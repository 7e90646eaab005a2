import { sortedBy } from "./collections.js";
import { editDistance } from "./edit-distance.js";
import { globFor } from "./patterns.js";
import { UserError } from "./problem.js";

/** These are records of the preprocessor, which libclang lists beside the syntax tree. */
export const PREPROCESSOR_KINDS = ["macro definition", "macro expansion", "inclusion directive"];

const words = (text: string): string[] => text.trim().split(/\s+/);

/** As `clang_getCursorKindSpelling` gives them. It cannot list them, since a number that is no kind may crash it. */
export const NODE_KINDS = [
  ...words(`
    UnexposedDecl StructDecl UnionDecl ClassDecl EnumDecl FieldDecl EnumConstantDecl FunctionDecl VarDecl ParmDecl
    TypedefDecl CXXMethod Namespace LinkageSpec CXXConstructor CXXDestructor CXXConversion TemplateTypeParameter
    NonTypeTemplateParameter TemplateTemplateParameter FunctionTemplate ClassTemplate
    ClassTemplatePartialSpecialization NamespaceAlias UsingDirective UsingDeclaration TypeAliasDecl CXXAccessSpecifier
    ModuleImport TypeAliasTemplateDecl StaticAssert FriendDecl ConceptDecl

    TypeRef TemplateRef NamespaceRef MemberRef LabelRef OverloadedDeclRef VariableRef

    UnexposedExpr DeclRefExpr MemberRefExpr CallExpr BlockExpr IntegerLiteral FloatingLiteral ImaginaryLiteral
    StringLiteral CharacterLiteral FixedPointLiteral ParenExpr UnaryOperator ArraySubscriptExpr BinaryOperator
    CompoundAssignOperator ConditionalOperator CStyleCastExpr CompoundLiteralExpr InitListExpr AddrLabelExpr StmtExpr
    GenericSelectionExpr GNUNullExpr CXXStaticCastExpr CXXDynamicCastExpr CXXReinterpretCastExpr CXXConstCastExpr
    CXXFunctionalCastExpr CXXAddrspaceCastExpr BuiltinBitCastExpr CXXTypeidExpr CXXBoolLiteralExpr
    CXXNullPtrLiteralExpr CXXThisExpr CXXThrowExpr CXXNewExpr CXXDeleteExpr UnaryExpr PackExpansionExpr SizeOfPackExpr
    LambdaExpr ConceptSpecializationExpr RequiresExpr CXXParenListInitExpr PackIndexingExpr

    UnexposedStmt LabelStmt CompoundStmt CaseStmt DefaultStmt IfStmt SwitchStmt WhileStmt DoStmt ForStmt GotoStmt
    IndirectGotoStmt ContinueStmt BreakStmt ReturnStmt GCCAsmStmt MSAsmStmt CXXCatchStmt CXXTryStmt CXXForRangeStmt
    SEHTryStmt SEHExceptStmt SEHFinallyStmt SEHLeaveStmt NullStmt DeclStmt

    ObjCInterfaceDecl ObjCCategoryDecl ObjCProtocolDecl ObjCPropertyDecl ObjCIvarDecl ObjCInstanceMethodDecl
    ObjCClassMethodDecl ObjCImplementationDecl ObjCCategoryImplDecl ObjCSynthesizeDecl ObjCDynamicDecl
    ObjCSuperClassRef ObjCProtocolRef ObjCClassRef ObjCMessageExpr ObjCStringLiteral ObjCEncodeExpr ObjCSelectorExpr
    ObjCProtocolExpr ObjCBridgedCastExpr ObjCBoolLiteralExpr ObjCSelfExpr ObjCAvailabilityCheckExpr ObjCAtTryStmt
    ObjCAtCatchStmt ObjCAtFinallyStmt ObjCAtThrowStmt ObjCAtSynchronizedStmt ObjCAutoreleasePoolStmt
    ObjCForCollectionStmt

    UnexposedAttr
  `),
  ...words(`
    final override annotate packed pure const constant device global host shared visibility dllexport dllimport
    flag_enum warn_unused warn_unused_result aligned
  `).map((name) => `attribute(${name})`),
  "asm label",
  "C++ base class specifier",
  ...PREPROCESSOR_KINDS,
];

/** Clang's own names for kinds that libclang calls otherwise, as `clang -ast-dump` shows them. */
const CLANG_NAMES = new Map([
  ["parmvardecl", "ParmDecl"],
  ["memberexpr", "MemberRefExpr"],
  ["cxxmethoddecl", "CXXMethod"],
  ["cxxconstructordecl", "CXXConstructor"],
  ["cxxdestructordecl", "CXXDestructor"],
  ["cxxbasespecifier", "C++ base class specifier"],
  ["namespacedecl", "Namespace"],
  ["unaryexprortypetraitexpr", "UnaryExpr"],
]);

/** For the kinds whose nodes all have one of these keywords, unless nearly every file has it. */
const KEYWORDS = new Map(
  Object.entries({
    GotoStmt: "goto",
    IndirectGotoStmt: "goto",
    SwitchStmt: "switch",
    CaseStmt: "case",
    DefaultStmt: "default",
    ContinueStmt: "continue",
    GCCAsmStmt: "asm __asm __asm__",
    GenericSelectionExpr: "_Generic",
    StaticAssert: "static_assert _Static_assert",
    UnionDecl: "union",
    FriendDecl: "friend",
    ConceptDecl: "concept",
    RequiresExpr: "requires",
    CXXTryStmt: "try",
    CXXCatchStmt: "catch",
    CXXThrowExpr: "throw",
    CXXNewExpr: "new",
    CXXDeleteExpr: "delete",
    CXXTypeidExpr: "typeid",
    CXXStaticCastExpr: "static_cast",
    CXXDynamicCastExpr: "dynamic_cast",
    CXXReinterpretCastExpr: "reinterpret_cast",
    CXXConstCastExpr: "const_cast",
  }),
);

const MAX_SUGGESTIONS = 4;
const MAX_LENGTH = 100;

/** The kinds that `written` means, in any case and with `*` and `?`. Throws a `UserError` that suggests the nearest. */
export function nodeKindsFor(written: string): string[] {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");
  const wanted = plain(written.slice(0, MAX_LENGTH));
  const fits = globFor(plain(CLANG_NAMES.get(wanted) ?? wanted));
  const kinds = NODE_KINDS.filter((kind) => fits(plain(kind)));
  if (kinds.length > 0) return kinds;
  const ranked = sortedBy(NODE_KINDS, (kind) => [
    !plain(kind).includes(wanted) && !wanted.includes(plain(kind)),
    editDistance(wanted, plain(kind)),
  ]);
  const containing = ranked.filter((kind) => plain(kind).includes(wanted));
  const nearest = containing.length > 0 ? containing.slice(0, MAX_SUGGESTIONS) : ranked.slice(0, 1);
  throw new UserError(
    `There is no kind of node "${written.slice(0, MAX_LENGTH)}". Did you mean ${nearest.join(" or ")}?`,
  );
}

/** Words of which each node of these kinds has one. Undefined if some need none. */
export function keywordsOf(kinds: string[]): string[] | undefined {
  if (!kinds.every((kind) => KEYWORDS.has(kind))) return undefined;
  return [...new Set(kinds.flatMap((kind) => words(KEYWORDS.get(kind)!)))];
}
