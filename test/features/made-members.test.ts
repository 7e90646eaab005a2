import { test } from "vitest";
import { checkHover } from "../support/checks.js";

test("a defaulted member is shown as it is written, whether or not any code has needed it", () =>
  checkHover(
    `
    //- a.cpp
    struct A { $0A(const A &) = default; };
    A copy(const A &a) { return a; }
  `,
    { has: ["A(const A &) = default"], lacks: ["noexcept"] },
  ));

test("a written noexcept is shown", () =>
  checkHover("//- a.cpp\nstruct A { $0A(A &&) noexcept = default; };", { has: ["noexcept = default"] }));

test("an argument that a macro pastes into a class's name shows the class, and not its constructors", () =>
  checkHover(
    `
    //- a.cpp
    #define CASE(name) struct name##_Case { name##_Case() = default; ~name##_Case(); };
    CASE($0Empty)
  `,
    { has: ["struct Empty_Case"], lacks: ["default", "~"] },
  ));
