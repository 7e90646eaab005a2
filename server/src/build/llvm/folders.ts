import { existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { foldersInVariable, namesIn, type Host } from "./host.js";

const DEBIAN_ARCHITECTURES: Record<string, string> = {
  x64: "x86_64",
  arm64: "aarch64",
  ia32: "i386",
  ppc64: "powerpc64le",
  loong64: "loongarch64",
};
const XCODE_LIBRARIES = "Toolchains/XcodeDefault.xctoolchain/usr/lib";

/** The folders that may hold a libclang on `host`. Some may not exist. */
export function usualFolders(host: Host): string[] {
  const named = foldersInVariable(host, "LIBCLANG_PATH");
  const onPath = foldersInVariable(host, "PATH");
  const nearPath = host.platform === "win32" ? onPath : onPath.flatMap(foldersBesidePrograms);
  return [...named, ...systemFolders(host), ...nearPath];
}

/** Where installers and package managers put LLVM. */
export function systemFolders(host: Host): string[] {
  if (host.platform === "win32") return windowsFolders(host);
  return host.platform === "darwin" ? macFolders(host) : linuxFolders(host);
}

/** The subfolders that may hold libclang, if `folder` is an LLVM prefix, an Xcode bundle or a library folder. */
export function foldersOfInstallation(folder: string): string[] {
  const inner = ["", "lib", "lib64", "bin", "usr/lib", `Contents/Developer/${XCODE_LIBRARIES}`];
  return inner.map((path) => join(folder, path));
}

function linuxFolders({ root, arch }: Host): string[] {
  return expand(root, [
    "usr/lib/llvm*/lib*", // Debian, Arch, Alpine
    "usr/lib64/llvm*/lib*", // Fedora
    "usr/lib/llvm/*/lib*", // Gentoo
    `usr/lib/${DEBIAN_ARCHITECTURES[arch] ?? arch}-linux-*`,
    "usr/lib64",
    "usr/lib",
    "usr/local/lib64",
    "usr/local/lib",
    "usr/local/llvm*/lib",
    "opt/llvm*/lib",
    "home/linuxbrew/.linuxbrew/opt/llvm*/lib",
  ]);
}

function macFolders({ root, arch }: Host): string[] {
  // Only the Homebrew for this process's architecture has libraries that it can load.
  const homebrew = arch === "arm64" ? "opt/homebrew" : "usr/local";
  return expand(root, [
    `${homebrew}/opt/llvm*/lib`,
    "opt/local/libexec/llvm-*/lib", // MacPorts
    `Applications/Xcode*.app/Contents/Developer/${XCODE_LIBRARIES}`,
    "Library/Developer/CommandLineTools/usr/lib",
  ]);
}

function windowsFolders({ env, arch }: Host): string[] {
  const arm = arch === "arm64";
  const visualStudio = `Microsoft Visual Studio/*/*/VC/Tools/Llvm/${arm ? "ARM64" : "x64"}/bin`;
  const msys = (arm ? ["clangarm64"] : ["ucrt64", "clang64", "mingw64"]).map((name) => `msys64/${name}/bin`);
  return [
    ...expand(env.ProgramFiles, ["LLVM/bin", visualStudio]),
    ...expand(env["ProgramFiles(x86)"], [visualStudio]),
    ...expand(env.SystemDrive && `${env.SystemDrive}/`, msys),
    ...expand(env.SCOOP, ["apps/llvm/current/bin"]),
    ...expand(env.USERPROFILE, ["scoop/apps/llvm/current/bin"]),
  ];
}

/** Library folders near a PATH entry. This finds conda, Nix and unpacked LLVM releases. */
function foldersBesidePrograms(bin: string): string[] {
  const folders = [join(bin, "../lib")];
  const clang = join(bin, "clang");
  if (!existsSync(clang)) return folders;
  const prefix = join(realpathSync(clang), "../..");
  folders.push(join(prefix, "lib"));
  // Nix's clang is a wrapper, which links to the built-in headers in the library's own package.
  const nixHeaders = join(prefix, "resource-root/include");
  if (existsSync(nixHeaders)) folders.push(join(realpathSync(nixHeaders), "../../.."));
  return folders;
}

/** Each part of a pattern may hold one `*`. */
function expand(base: string | undefined, patterns: string[]): string[] {
  if (!base) return [];
  return patterns.flatMap((pattern) =>
    pattern.split("/").reduce((folders, part) => folders.flatMap((folder) => children(folder, part)), [base]),
  );
}

function children(folder: string, pattern: string): string[] {
  const [prefix = "", suffix] = pattern.split("*");
  if (suffix === undefined) return [join(folder, pattern)];
  return namesIn(folder)
    .filter((name) => name.startsWith(prefix) && name.endsWith(suffix))
    .map((name) => join(folder, name));
}
