import { expect, test } from "vitest";
import { qualifiedName } from "../../server/src/base/entity.js";
import { locateLibclang } from "../../server/src/build/llvm/locate.js";
import { inEveryState } from "../support/checks.js";

const PROJECT = `
  //- sinks.h
  struct Sink { virtual void log() = 0; virtual void flush(); };
  struct Other { void log(); };
  template <class M> struct BaseSink : Sink {
    void log() override { put(1); }
    virtual void put(int) = 0;
    virtual void put(double);
    virtual void take(M);
  };
  template <class M> struct FileSink : BaseSink<M> { void put(int) override; void flush() {} };
  template <class M> struct Rotating : FileSink<M> { void put(int) {} void put(char); };
  template <class M> struct Typed : BaseSink<M> { void take(long) {} };
  template <class M> struct Hiding : BaseSink<M> { void take(char) {} };
  template <class T> struct Loud : T { void log() { this->flush(); } };
  template <class T> struct Quiet : T { void log() override {} };
  template <class T> struct Plain : T { void log() {} };
  template <class T> struct Stacked : Quiet<T> {};
  template <class T> struct ByTrait : T::base { void flush() {} };
  struct Traits { using base = Sink; };
  using Aliased = ByTrait<Traits>;
  //- main.cpp
  #include "sinks.h"
  void write(Sink &sink) { sink.log(); }
  Loud<Sink> loud;
  Plain<Other> plain;
  Stacked<Sink> stacked;
  int sizes = sizeof(Typed<long>) + sizeof(Hiding<long>) + sizeof(Aliased);
`;

/** An older libclang shows a method of an instantiated class only if its body is instantiated and names something. */
const listsMethods = locateLibclang(process.env.CLINDEX_LIBCLANG).major >= 21;
const ifListed = (name: string) => (listsMethods ? [name] : []);

test("methods override under dependent bases, and in mixins as they are instantiated", () =>
  inEveryState(PROJECT, async (workspace, fixture, state) => {
    const below = async (text: string) =>
      (await workspace.implementations(fixture.find(text))).value.map(qualifiedName).sort();
    const callers = async (text: string) =>
      (await workspace.callers(fixture.find(text))).value.map(({ symbol }) => qualifiedName(symbol));
    expect.soft(await below("put(int) = 0"), state).toEqual(["FileSink::put", "Rotating::put"]);
    expect
      .soft(await below("log() = 0"), state)
      .toEqual(["BaseSink::log", "Loud::log", ...ifListed("Quiet::log")]);
    expect.soft(await below("flush();"), state).toEqual([...ifListed("ByTrait::flush"), "FileSink::flush"]);
    expect.soft(await below("take(M)"), state).toEqual(ifListed("Typed::take"));
    expect.soft(await below("Sink { virtual"), state).toContain("Loud");
    expect.soft(await below("Other {"), state).toEqual([]);
    expect.soft(await callers("put(int) {}"), state).toEqual(["BaseSink::log"]);
    expect.soft(await callers("Loud : T { void ^log"), state).toEqual(["write"]);
    expect.soft(await callers("Plain : T { void ^log"), state).toEqual([]);
  }));
