// A script of its own, since the package manager blocks the process that runs it.
import { debianPackage, program, TO_RUN, TO_TEST } from "../../scripts/setup/needs.js";
import { provide } from "../../scripts/setup/provide.js";
import { runScript } from "../../scripts/setup/run-script.js";
import { namesIn } from "../../server/src/build/llvm/host.js";

await runScript(() =>
  provide([
    ...(process.argv.includes("--all") ? TO_TEST : TO_RUN),
    program("git"),
    debianPackage("chromium-headless-shell", "/usr/bin/chromium-headless-shell"),
    debianPackage("fonts-dejavu-core", "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf"),
    debianPackage("ripgrep", "/usr/bin/rg"),
    debianPackage("neovim", "/usr/bin/nvim"),
    debianPackage("emacs-nox", "/usr/bin/emacs"),
    {
      ...debianPackage("elpa-eglot", ""),
      isMet: () => namesIn("/usr/share/emacs/site-lisp/elpa").some((name) => name.startsWith("eglot-")),
    },
  ]),
);
