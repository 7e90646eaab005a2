import type { Command } from "../../base/command.js";
import { wordSet } from "../../build/flags/options.js";
import { UnitFiles } from "../ast/unit-files.js";
import { Visit } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { Parser } from "../parser/parser.js";

/** Those of ISO C and POSIX that declare functions, and the common ones of glibc. */
const HEADERS = wordSet(`
  complex ctype errno fenv inttypes locale math setjmp signal stdio stdlib string threads time uchar wchar wctype
  aio arpa/inet dirent dlfcn fcntl fnmatch ftw glob grp iconv langinfo libgen net/if netdb poll pthread pwd regex sched
  search semaphore spawn strings sys/ioctl sys/ipc sys/mman sys/msg sys/resource sys/select sys/sem sys/shm sys/socket
  sys/stat sys/statvfs sys/time sys/times sys/uio sys/utsname sys/wait syslog termios unistd utime wordexp
  err error execinfo getopt libintl malloc sys/epoll sys/file sys/mount
`);
const PROBE = [...HEADERS].map((name) => `#if __has_include(<${name}.h>)\n#include <${name}.h>\n#endif\n`);

/** The header of the command's C library that declares a function or variable of this name, if one does. */
export function libraryHeaderOf(
  parser: Parser,
  { command, name }: { command: Command; name: string },
): string | undefined {
  const unsaved = new Map([[command.file, `#define _GNU_SOURCE 1\n${PROBE.join("")}`]]);
  const { unit, origin } = parser.parse(command, { unsaved, skipsBodies: true });
  try {
    const files = new UnitFiles(unit.current, origin);
    let header: string | undefined;
    unit.current.root.visit((node) => {
      const { kind } = node;
      if (kind === CursorKind.LinkageSpec || kind === CursorKind.UnexposedDecl) return Visit.Descend;
      const isNamed =
        (kind === CursorKind.Function || kind === CursorKind.Variable) && node.spelling === name;
      const file = isNamed ? files.placeOf(node.location)?.file : undefined;
      if (file?.isSystem) header = file.path;
      return header ? Visit.Stop : Visit.Next;
    });
    return header;
  } finally {
    unit.dispose();
  }
}
