import { shuffle } from "../support/sample.js";
import { lines, times, writeGenerated } from "./generate.js";

/** Standard headers, each with statements that use it. */
const USES: Record<string, string> = {
  algorithm: "int a[] = {n, 3, 1}; std::sort(a, a + 3); total.add(a[0]);",
  array: "std::array<int, 4> a{n}; total.add(a.front());",
  chrono: "total.add(std::chrono::milliseconds(std::chrono::seconds(n)).count());",
  deque: "std::deque<int> d; d.push_front(n); total.add(d.back());",
  filesystem: 'total.add(std::filesystem::path("a/b").has_filename());',
  fstream: 'std::ifstream in("data"); total.add(in.good());',
  functional: "std::function<int(int)> f = [n](int x) { return x + n; }; total.add(f(1));",
  iostream: "std::cout << n; total.add(n);",
  list: "std::list<int> l{n}; total.add(l.size());",
  map: "std::map<int, long> m; m[n] = 1; total.add(m.size());",
  memory: "auto p = std::make_shared<int>(n); total.add(*p);",
  mutex: "std::mutex m; std::lock_guard<std::mutex> lock(m); total.add(n);",
  numeric: "total.add(std::gcd(n, 12));",
  optional: "std::optional<int> o = n; total.add(o.value_or(0));",
  random: "std::mt19937 r(n); total.add(r());",
  set: "std::set<int> s{n}; total.add(s.count(1));",
  sstream: "std::ostringstream out; out << n; total.add(out.str().size());",
  string: "total.add(std::to_string(n).size());",
  thread: "total.add(std::thread::hardware_concurrency());",
  tuple: "total.add(std::get<0>(std::make_tuple(n, 1.5)));",
  unordered_map: "std::unordered_map<int, int> m{{n, 1}}; total.add(m.at(n));",
  variant: "std::variant<int, double> v = n; total.add(v.index());",
  vector: "std::vector<int> v(n); v.push_back(1); total.add(v.size());",
};

const MEMBER_HEADERS = ["vector", "list", "deque", "set"];
const FUNCTIONS_PER_UNIT = 16;

/** A C++ project whose parse time goes to standard headers. Each unit has its own set and order of them. */
export function generateCppProject(units: number, seed: string) {
  const pick = <Item>(items: Item[], count: number, why: string) =>
    shuffle(items, `${seed} ${why}`, String).slice(0, count);
  const files = new Map<string, string>();
  files.set(
    "include/total.h",
    lines(
      "#pragma once",
      "/// A running sum.",
      "struct Total {",
      "  void add(long n) { sum += n; }",
      "  long sum = 0;",
      "};",
    ),
  );
  const all = times(units, (unit) => unit);
  for (const unit of all) {
    const [count] = pick([4, 5, 6, 7, 8, 9, 10], 1, `count ${unit}`);
    const standard = pick(Object.keys(USES), count, `headers ${unit}`);
    const others = pick(
      all.filter((other) => other !== unit),
      3,
      `others ${unit}`,
    );
    const includes = [
      ...standard.map((name) => `<${name}>`),
      ...[unit, ...others].map((each) => `"part${each}.h"`),
    ];
    files.set(`include/part${unit}.h`, header(unit, pick(MEMBER_HEADERS, 1, `member ${unit}`)[0]));
    files.set(
      `src/part${unit}.cpp`,
      source(unit, pick(includes, includes.length, `order ${unit}`), standard, others),
    );
  }
  const name = `generated-cpp-${units}${seed === "1" ? "" : `-${encodeURIComponent(seed)}`}`;
  return writeGenerated(name, files, ["c++", "-std=c++17", "-Iinclude"]);
}

function header(unit: number, container: string) {
  return lines(
    ["#pragma once", `#include <${container}>`, "#include <string>", '#include "total.h"'],
    [`struct Part${unit} {`, "  std::string name;", `  std::${container}<int> values;`, "};"],
    times(
      FUNCTIONS_PER_UNIT,
      (step) => `/// Adds step ${step} to the total.\nvoid part${unit}_step${step}(Total &total, int n);`,
    ),
  );
}

function source(unit: number, includes: string[], standard: string[], others: number[]) {
  const body = (step: number) => [
    `void part${unit}_step${step}(Total &total, int n) {`,
    ...times(3, (at) => `  { ${USES[standard[(step + at) % standard.length]]} }`),
    `  total.add(Part${unit}().values.size());`,
    ...others.map((other) => `  if (n > ${other}) part${other}_step${step}(total, n / 2);`),
    "}",
  ];
  return lines(
    includes.map((name) => `#include ${name}`),
    times(FUNCTIONS_PER_UNIT, body).flat(),
  );
}
