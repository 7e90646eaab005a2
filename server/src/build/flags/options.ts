export function wordSet(words: string): Set<string> {
  return new Set(words.trim().split(/\s+/));
}

/** GCC and clang options that take the next argument as their value. */
const TAKES_VALUE = wordSet(`
  -A -B -D -F -G -I -L -T -U -e -l -o -u -x -z -MF -MJ -MQ -MT
  -Xanalyzer -Xassembler -Xclang -Xcompiler -Xcuda-fatbinary -Xcuda-ptxas -Xlinker -Xopenmp-target
  -Xpreprocessor -arch -aux-info -aux-triple -ccc-gcc-name -ccc-install-dir -cxx-isystem
  -dependency-dot -dependency-file -dumpbase -dumpbase-ext -dumpdir -fdebug-compilation-dir
  -fmodule-implementation-of -fmodules-user-build-path -framework -gcc-toolchain -gen-cdb-fragment-path
  -idirafter -iframework -iframeworkwithsysroot -imacros -imultiarch -imultilib -include -include-pch
  -index-store-path -index-unit-output-path -install_name -iprefix -iquote -isysroot -isystem
  -isystem-after -ivfsoverlay -iwithprefix -iwithprefixbefore -iwithsysroot -load -meabi -mllvm -mmlir
  -module-dependency-dir -mthread-model -plugin -add-plugin -resource-dir -rpath -serialize-diagnostics
  -specs -stdlib++-isystem -target -target-abi -target-cpu -target-feature -triple -vfsoverlay
  -working-directory -wrapper --config --define-macro --gcc-toolchain --imacros --include
  --include-directory-after --include-prefix --include-with-prefix --include-with-prefix-after
  --include-with-prefix-before
  --include-directory --language --output --param --prefix --serialize-diagnostics --specs --std
  --stdlib --sysroot --target --undefine-macro -filelist -fnew-alignment -force_load -ftrapv-handler
  -main-file-name -multiply_defined -undefined -weak_framework -ccbin -gencode
  -Xclangas -darwin-target-variant -darwin-target-variant-triple -iapinotes-modules --analyzer-output
`);

export function takesValue(flag: string): boolean {
  return TAKES_VALUE.has(flag) || flag.startsWith("-Xarch_") || flag.startsWith("-plugin-arg-");
}

/** Groups each option with its separate value. `-Xclang -include -Xclang a.h` is one group. */
export function groupArguments(args: readonly string[]): string[][] {
  const groups: string[][] = [];
  for (let at = 0; at < args.length;) {
    const flag = args[at]!;
    const forwards = flag === "-Xclang" || flag === "-Xpreprocessor";
    const forwardsValue = forwards && args[at + 2] === flag && takesValue(args[at + 1]!);
    const length = forwardsValue ? 4 : takesValue(flag) ? 2 : 1;
    groups.push(length === 1 ? [flag] : args.slice(at, at + length));
    at += length;
  }
  return groups;
}
