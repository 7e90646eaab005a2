import { existsSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { UserError } from "../../server/src/base/problem.js";
import { installCommand, locateLibclang } from "../../server/src/build/llvm/locate.js";
import { Fixture } from "../support/fixture.js";

/** A machine in a folder. `a -> b` is a link, a trailing `/` a resource folder, and `~` in `env` the root. */
function machine(entries, { platform = "linux", arch = "x64", env = {} } = {}) {
  const fixture = new Fixture();
  const { root } = fixture;
  for (const entry of entries) {
    const [name, target] = entry.replace(/\/$/, "/include/stddef.h").split(" -> ");
    if (target) fixture.link(name, fixture.path(target));
    else fixture.write(name, "");
  }
  const variables = Object.entries(env).map(([name, value]) => [name, value.replaceAll("~", root)]);
  return { platform, arch, root, env: Object.fromEntries(variables) };
}

function locate(host, setting?) {
  const { path, major, resourceDir } = locateLibclang(setting && join(host.root, setting), host);
  return [relative(host.root, path), major, resourceDir && `${relative(host.root, resourceDir)}/`];
}

const debian = (major) => [
  `usr/lib/x86_64-linux-gnu/libclang-${major}.so.1`,
  `usr/lib/llvm-${major}/lib/clang/${major}/`,
];
const mac = { platform: "darwin", arch: "arm64" };
const windows = {
  platform: "win32",
  env: { ProgramFiles: "~/Program Files", SystemDrive: "~", USERPROFILE: "~/me" },
};
const xcode = "Applications/Xcode.app/Contents/Developer/Toolchains/XcodeDefault.xctoolchain/usr/lib";
const visualStudio = "Program Files/Microsoft Visual Studio/2022/Community/VC/Tools/Llvm/x64";

describe("the usual places", () => {
  test.for([
    ["Debian", ...debian(19), {}],
    ["Fedora", "usr/lib64/libclang.so.19.1.7", "usr/lib/clang/19/", {}],
    ["Arch", "usr/lib/libclang.so.19.1", "usr/lib/clang/19/", {}],
    ["SUSE", "usr/lib64/libclang.so.13", "usr/lib64/clang/19/", {}],
    ["Alpine", "usr/lib/llvm19/lib/libclang.so.19.1", "usr/lib/llvm19/lib/clang/19/", {}],
    ["Gentoo", "usr/lib/llvm/19/lib64/libclang.so", "usr/lib/clang/19/", {}],
    ["conda", "conda/lib/libclang.so.13", "conda/lib/clang/19/", { env: { PATH: "~/conda/bin" } }],
    ["Homebrew", "opt/homebrew/opt/llvm/lib/libclang.dylib", "opt/homebrew/opt/llvm/lib/clang/19/", mac],
    [
      "MacPorts",
      "opt/local/libexec/llvm-19/lib/libclang.dylib",
      "opt/local/libexec/llvm-19/lib/clang/19/",
      mac,
    ],
    ["Xcode", `${xcode}/libclang.dylib`, `${xcode}/clang/17/`, mac],
    ["LLVM for Windows", "Program Files/LLVM/bin/libclang.dll", "Program Files/LLVM/lib/clang/19/", windows],
    ["Visual Studio", `${visualStudio}/bin/libclang.dll`, `${visualStudio}/lib/clang/19/`, windows],
    ["MSYS2", "msys64/ucrt64/bin/libclang.dll", "msys64/ucrt64/lib/clang/19/", windows],
    [
      "scoop",
      "me/scoop/apps/llvm/current/bin/libclang.dll",
      "me/scoop/apps/llvm/current/lib/clang/19/",
      windows,
    ],
  ])("%s", ([, library, headers, system]) => {
    expect(locate(machine([library, headers], system))).toEqual([library, 19, headers]);
  });

  test("Nix, through the wrapper on PATH", () => {
    const [library, headers] = ["nix/lib/lib/libclang.so.19.1", "nix/lib/lib/clang/19/"];
    const wrapper = ["nix/wrapper/bin/clang", `nix/wrapper/resource-root/include -> ${headers}include`];
    const profile = "profile/bin/clang -> nix/wrapper/bin/clang";
    const host = machine([library, headers, ...wrapper, profile], { env: { PATH: "~/profile/bin" } });
    expect(locate(host)).toEqual([library, 19, headers]);
  });

  test("this machine has one, with its built-in headers", () => {
    expect(existsSync(join(locateLibclang(undefined).resourceDir, "include/stddef.h"))).toBe(true);
  });
});

describe("the choice", () => {
  test("the newest wins", () => {
    expect(locate(machine([9, 14, 22, 19].flatMap(debian)))[1]).toBe(22);
  });

  test("one with built-in headers beats a newer one without", () => {
    expect(locate(machine([debian(22)[0], ...debian(14)]))[1]).toBe(14);
  });

  test("another version's headers are not borrowed", () => {
    const library = "usr/lib/libclang.so.19.1";
    expect(locate(machine([library, "usr/lib/clang/18/"]))).toEqual([library, 19, undefined]);
  });

  test("Apple's clang 16 is LLVM 17, and so newer than LLVM 16", () => {
    const [apple, brew] = ["Library/Developer/CommandLineTools/usr/lib", "opt/homebrew/opt/llvm@16/lib"];
    const entries = [apple, brew].flatMap((folder) => [`${folder}/libclang.dylib`, `${folder}/clang/16/`]);
    expect(locate(machine(entries, mac))).toEqual([`${apple}/libclang.dylib`, 17, `${apple}/clang/16/`]);
  });

  test.for([
    ["the C++ library", "usr/lib/libclang-cpp.so.22"],
    ["a dangling link", "usr/lib/libclang.so -> gone"],
    ["another processor's library", "usr/lib/i386-linux-gnu/libclang-22.so.1"],
  ])("%s is passed over", ([, entry]) => {
    expect(() => locate(machine([entry]))).toThrow("none was found");
  });

  test("a relative folder on PATH is not searched", () => {
    const host = machine(["project/lib/libclang.so"]);
    host.env.PATH = relative(process.cwd(), join(host.root, "project/bin"));
    expect(() => locate(host)).toThrow("none was found");
  });
});

describe("the setting", () => {
  const [library, headers] = ["sdk/lib/libclang.so.15.0.7", "sdk/lib/clang/15.0.7/"];

  test.for([library, "sdk/lib", "sdk"])("%s beats the system's", (setting) => {
    expect(locate(machine([library, headers, ...debian(22)]), setting)).toEqual([library, 15, headers]);
  });

  test.for([
    ["missing", "does not exist"],
    ["empty", "holds no libclang"],
    ["libclang-cpp.so.22", "C\\+\\+ library"],
    ["libclang-11.so", "version 11"],
  ])("%s is refused by name", ([setting, reason]) => {
    const host = machine(["empty/readme", "libclang-cpp.so.22", "libclang-11.so", ...debian(22)]);
    expect(() => locate(host, setting)).toThrow(new RegExp(`"libclang" setting .*${setting}, .*${reason}`));
  });
});

describe("the way to install one", () => {
  const withPrograms = (...names) =>
    machine(
      names.map((name) => `bin/${name}`),
      { env: { PATH: "~/bin" } },
    );

  test("is in the error", () => {
    const attempt = () => locate(withPrograms("sudo", "dnf"));
    expect(attempt).toThrow(UserError);
    expect(attempt).toThrow("`sudo dnf install clang-libs`");
  });

  test("comes with the version of one that is too old", () => {
    expect(() => locate(machine(debian(11), {}))).toThrow(/is version 11\. Install it with/);
  });

  test("suits the system", () => {
    expect(installCommand(machine([], mac))).toBe("brew install llvm");
    expect(installCommand(machine([], windows))).toBe("winget install LLVM.LLVM");
    expect(installCommand(withPrograms("apt-get"))).toBe("apt-get install libclang-dev");
  });

  test("names the newest version that apt offers", () => {
    const host = withPrograms("apt-get");
    const script = "#!/bin/sh\necho libclang1-9; echo libclang1-19; echo libclang1-16\n";
    writeFileSync(join(host.root, "bin/apt-cache"), script, { mode: 0o755 });
    expect(installCommand(host)).toBe("apt-get install libclang1-19 libclang-common-19-dev");
  });
});
