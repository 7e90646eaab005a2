import { expect, test } from "vitest";
import { qualifiedName } from "../../server/src/base/entity.js";
import type { Workspace } from "../../server/src/engine/workspace.js";
import type { Call } from "../../server/src/features/calls.js";
import { inEveryState } from "../support/checks.js";

/** `~` marks an indirect call. Pointers that are called are left out. */
const shown = (calls: Call[]) =>
  calls
    .filter(({ symbol }) => symbol.kind !== "field")
    .map(({ symbol, isIndirect }) => (isIndirect ? "~" : "") + qualifiedName(symbol))
    .sort()
    .join(" ");

/** Each function must have just these callees, and be among the callers of each of them. */
async function checkCalls(workspace: Workspace, state: string, expected: Record<string, string>) {
  for (const [name, callees] of Object.entries(expected)) {
    const { value } = await workspace.callees({ name });
    expect.soft(shown(value), `${state}: ${name}`).toBe(callees);
    for (const { symbol } of value.filter(({ isIndirect }) => isIndirect)) {
      const callers = await workspace.callers({ name: symbol.name, entity: symbol.id });
      expect.soft(shown(callers.value).split(" "), `${state}: ${symbol.name}`).toContain(`~${name}`);
    }
  }
}

test("in C, functions are followed through fields, variables, parameters and results", () =>
  inEveryState(
    `
    //- ops.h
    typedef int (*handler)(int);
    struct ops { const char name[8]; int :3; union { handler read; long raw; }; handler write; };
    struct driver { int id; struct ops ops; handler probe; };
    struct work { handler run; };
    int disk_read(int), tape_read(int), net_read(int), disk_write(int), net_write(int), net_probe(int);
    int a(int), b(int), c(int), d(int), e(int), compared(int), sized(int);
    void queue(struct work *, handler);
    extern int count;
    //- list.def
    ENTRY(d)
    //- drivers.c
    #include "ops.h"
    #define OPS(n) const struct ops n##_ops = { .read = n##_read }
    #define INIT_WORK(w, f) do { (w)->run = (f); } while (0)
    const struct ops disk = { .read = disk_read, .write = &disk_write };
    OPS(tape);
    struct driver net[] = { 1, "net", net_read, net_write, (handler)net_probe };
    void queue(struct work *work, handler run) { handler copy = run; INIT_WORK(work, copy); count++; }
    //- main.c
    #include <stdlib.h>
    #include <string.h>
    #include "ops.h"
    #define READ_ONCE(x) ({ __typeof__(x) value = *(volatile __typeof__(x) *)&(x); value; })
    int load(struct ops *o) { return o->read ? o->read(1) : o->write == compared || sizeof(&sized); }
    int store(struct ops *o) { handler write = READ_ONCE(o->write); return (*write)(count); }
    int probe(struct driver *d) { return d->probe(1); }
    void start(struct work *w) { queue(w, count ? a : b); }
    void worker(struct work *w) { w->run(1); }
    static int apply(handler f) { return f(1); }
    int map(void) { return apply(c); }
    static int order(const void *x, const void *y) { return 0; }
    void sort(int *all) { qsort(all, 1, 1, order); }
    static const handler table[] = {
    #define ENTRY(f) f,
    #include "list.def"
      [5] = e };
    static handler find(int key) { return table[key]; }
    int dispatch(int key) { return find(key)(0); }
    int (*compare)(const char *, const char *) = strcmp;
    int same(void) { return compare("", ""); }
    `,
    async (workspace, fixture, state) => {
      await checkCalls(workspace, state, {
        load: "~disk_read ~net_read ~tape_read",
        store: "~disk_write ~net_write",
        probe: "~net_probe",
        start: "queue ~a ~b",
        queue: "",
        worker: "~a ~b",
        apply: "~c",
        map: "apply ~c",
        sort: "qsort ~order",
        dispatch: "find ~d ~e",
        same: "compare ~strcmp",
      });
      const callers = async (name: string) => (await workspace.callers({ name })).value;
      const callees = async (name: string) => shown((await workspace.callees({ name })).value);
      expect(await callers("disk_read")).toMatchObject([{ through: ["ops::read"] }]);
      expect((await callers("disk_read"))[0].sites.map((site) => fixture.show(site))).toEqual([
        "main.c:5:47-51",
      ]);
      expect(shown(await callers("ops::write"))).toBe("store");
      expect(await callees("work::run")).toBe("~a ~b");
      const { value } = await workspace.implementations(fixture.find("handler ^copy"));
      expect(value.map(({ name }) => name)).toEqual(["a", "b"]);
      expect(await callees("disk")).toBe("~disk_read ~disk_write");
      expect(shown(await callers("count"))).toBe("queue start store");
    },
  ));

test("in C++, also through wrappers, containers, lambdas, methods and Qt's connections", () =>
  inEveryState(
    `
    //- ../sdk/qt.h
    #define signals public
    #define SIGNAL(a) "2" #a
    #define SLOT(a) "1" #a
    struct QObject {
      template <class S, class F> static void connect(const QObject *, S, const QObject *, F);
      static void connect(const QObject *, const char *, const QObject *, const char *);
      void connect(const QObject *, const char *, const char *) const;
    };
    //- main.cpp -isystem ../sdk
    #include <functional>
    #include <map>
    #include <qt.h>
    void a(), b(), c(), d(), e(), f(), g(), h();
    struct Button {
      Button(std::function<void()> given) : onPress(std::move(given)) {}
      void press() { if (onPress) onPress(); }
      void leave() { onLeave(); }
      std::function<void()> onPress, onLeave = b;
    };
    void make() { Button button(a); button.onLeave = [] { c(); }; }
    std::map<int, void (*)()> commands = { { 1, d } };
    void add() { commands[2] = e; commands.emplace(3, f); }
    void run() { auto found = commands.find(1); found->second(); }
    void all() { for (auto &[key, command] : commands) command(); }
    template <class F> void each(F visit) { visit(); }
    void walk() { each(g); }
    struct Task { virtual void with(void (*)()); void step(); };
    struct Job : Task { void with(void (*then)()) override { then(); } };
    void give(Task &task) { task.with(h); }
    void (Task::*next)() = &Task::step;
    void advance(Task &task) { (task.*next)(); }
    struct Source : QObject { signals: void changed(int); void closed(); void moved(); };
    struct View : QObject {
      void update(int), hide(), hide(int), follow(), redraw();
      void watch(Source *source) {
        connect(source, &Source::changed, this, &View::update);
        connect(source, &Source::changed, this, [this] { redraw(); });
        connect(source, SIGNAL(closed()), this, SLOT(hide()));
        connect(source, SIGNAL(moved()), SLOT(follow()));
      }
    };
    `,
    (workspace, _, state) =>
      checkCalls(workspace, state, {
        "Button::press": "std::function::operator bool std::function::operator() ~a",
        "Button::leave": "std::function::operator() ~b ~c",
        run: "std::_Rb_tree_iterator::operator-> std::map::find ~d ~e ~f",
        each: "~g",
        "Job::with": "~h",
        advance: "~Task::step",
        "Source::changed": "~View::redraw ~View::update",
        "Source::closed": "~View::hide",
        "Source::moved": "~View::follow",
      }).then(async () => expect(shown((await workspace.callers({ name: "f" })).value)).toBe("~all ~run")),
  ));
