import { test } from "vitest";
import { Cases } from "./cases.js";

test("renames in C reach every use and nothing else", async () => {
  const cases = await Cases.of(String.raw`
    //- api.h
    #ifndef «API_H»
    #define «API_H»
    typedef struct «node» { int «size»; struct «node» *next; union { int «tag»; }; } «node_t»;
    struct other { int size; int node; };
    enum «color» { «RED», GREEN = «RED» + 1 };
    int «area»(int side);
    extern int «total»;
    #define «LIMIT» 4
    #define TWICE_LIMIT (2 * «LIMIT»)
    #define CALL(«arg») («area»(«arg») + «total»)
    #define NEW_NODE ((struct «node» *)(«node_t» *)0)
    #define OUTER NEW_NODE
    #define EMPTY { .«size» = 0 }
    #define NEVER_USED ‹area›(1)
    #define DROP(x)
    #ifdef WIDE
    typedef long «word»;
    #define «BITS» 64
    #else
    typedef int «word»;
    #define «BITS» 32
    #endif
    int «same»(int);
    #define «same»(x) «same»(x)
    #define LIST(X) X(«first») X(second)
    #define «AS_ENUM»(name) name,
    enum { LIST(«AS_ENUM») };
    struct «opaque»;
    #endif
    //- a.c | -DWIDE
    #include "api.h"
    int «total»;
    static int «helper»(void) { return «LIMIT» + «BITS» + TWICE_LIMIT + «first»; }
    int «area»(int «side») { return «side» * «side» + «helper»(); }
    struct «opaque» { «word» w; };
    struct «item» { int a; } an_item;
    int use(void) {
      «node_t» n = { .«size» = 1, .«tag» = «RED» }, e = EMPTY, *p = OUTER;
      enum «color» c = GREEN;
      int «local» = __builtin_offsetof(«node_t», «size»);
      { int local = 1; (void)local; }
    #ifdef WIDE
      «local» += «area»(2);
    #else
      «local» += «total»;
    #endif
    #if 0
      ‹local› = ‹area›(«LIMIT») + n.‹size›;
    #endif
    #if defined(«LIMIT») && «LIMIT» > 2
      if («local») goto «done»;
    #endif
      DROP(‹total›);
    «done»:
      return CALL(n.«size») + «same»(1); /* area */
    }
    #undef «LIMIT»
    //- b.c
    #include "api.h"
    static int helper(void) { return 0; }
    struct «opaque» { char c; };
    struct item { char b; } other_item;
    static void «release»(int *p) {}
    #define AUTO __attribute__((cleanup(«release»)))
    int «target»(void) { AUTO int a; __attribute__((cleanup(«release»))) int b; return helper(); }
    int aliased(void) __attribute__((alias("«target»")));
    int old(«count», b) int «count»; int b; { const char *s = "area"; struct other o = { .size = 1 }; return «count» + o.node; }
    int branches(void) {
    #ifdef NEVER
      long ‹either› = 1;
    #else
      int «either» = 1;
    #endif
      return «either»;
    }
    #define «STEP» 1
    int one = «STEP»;
    #undef «STEP»
    #define STEP 2
    int two = STEP;
  `);
  await cases.checkMarked();
});

test("renames in C++ take overrides, constructors, specialisations and using-declarations along", async () => {
  const cases = await Cases.of(String.raw`
    //- shapes.h
    namespace «geo» {
    class «Shape» {
     public:
      «Shape»();
      explicit «Shape»(int sides) : «sides_»(sides) {}
      «Shape»(const «Shape»&) = default;
      virtual ~«Shape»();
      virtual int «area»() const = 0;
      int area(int scale) const;
      static int «made»;
      friend class «Painter»;
      friend int «peek»(const «Shape»&);
     private:
      int «sides_»;
    };
    struct Measured { virtual int «area»() const; };
    struct «Square» : «Shape», Measured { using «Shape»::«Shape»; int «area»() const override; };
    struct Circle : «Shape» { Circle() : «Shape»(0) {} int «area»() const final { return 3; } };
    class «Painter» {};
    int «peek»(const «Shape»&);
    int «single»();
    enum class «Mode» { «Fast», Slow };
    }
    template <class «T»> struct «Box» { «Box»(«T»); ~«Box»(); «T» «get»(); using «held» = «T»; };
    template <class U> «Box»<U>::«Box»(U) {}
    template <class U> «Box»<U>::~«Box»() {}
    template <class U> U «Box»<U>::«get»() { return {}; }
    template <> struct «Box»<char> { «Box»(char); char «get»(); using «held» = int; };
    template <class U> struct «Box»<U*> { «Box»(U*); U* «get»(); using «held» = U; };
    «Box»(const char*) -> «Box»<long>;
    extern template struct «Box»<short>;
    template <class U> typename «Box»<U>::«held» open(«Box»<U> box) { return box.«get»(); }
    template <class U> U «twice»(U u) { return u + u; }
    template <> inline int «twice»<int>(int u) { return 2 * u; }
    template <class U> constexpr int «rank» = 0;
    template <class U> constexpr int «rank»<U*> = 1;
    template <class U> concept «Small» = sizeof(U) < 8;
    template <«Small» U> using «Same» = U;
    template <template <class> class «Holder», int «N», class... «Rest»> struct Of { «Holder»<int>* h[«N» + sizeof...(«Rest»)]; };
    template <class U> int spin(U u) { return u.«turn»(); }
    template <class U> int idle(U u) { return u.‹turn›(); }
    struct Wheel { int «turn»(); };
    template <class U> struct Base { int «inherited»; };
    template <class U> struct Heir : Base<U> { using Base<U>::«inherited»; int f() { return this->«inherited»; } };
    #define NO_COPY(Type) Type(const Type&) = delete; ~Type()
    struct «Lock» { «Lock»(); NO_COPY(«Lock»); };
    #define MAKE_SQUARE ::«geo»::«Square»(4)
    //- shapes.cpp
    #include "shapes.h"
    namespace «geo» {
    «Shape»::«Shape»() : «Shape»(1) {}
    «Shape»::~«Shape»() {}
    int «Shape»::«made» = 0;
    int «Square»::«area»() const { return «Shape»::«made»; }
    int «peek»(const «Shape»& s) { return s.«sides_»; }
    }
    //- main.cpp | -DLONG
    #include "shapes.h"
    namespace «g» = «geo»;
    using «geo»::«single»;
    using namespace «geo»;
    struct Point { int «x», y; };
    #ifdef LONG
    void «show»(long);
    #else
    void «show»(int);
    #endif
    template struct «Box»<float>;
    int run(«g»::«Shape»* s) {
      s->~«Shape»();
      s->«Shape»::~«Shape»();
      auto square = MAKE_SQUARE;
      int («Shape»::*member)() const = &«Shape»::«area»;
      Point p{.«x» = 1, .y = 2};
      auto [«left», right] = p;
      int «seen» = «left»;
      auto f = [«seen», «copy» = «seen»](auto «any») { return «seen» + «copy» + «any»; };
      «show»(1);
      «Mode» m = «Mode»::«Fast»;
      Of<«Box», 1> of;
      «Same»<int> i = «twice»(1) + «twice»<long>(1) + «rank»<int> + «rank»<int*>;
      return s->«area»() + s->area(2) + «single»() + open(«Box»(1)) + open(«Box»<char>('c')) +
             spin(Wheel{}) + Heir<int>().f() + f(1);
    }
  `);
  await cases.checkMarked();
});

test("renames reach the rarer places in which C and C++ name things", async () => {
  const cases = await Cases.of(String.raw`
    //- c.h
    #ifdef __cplusplus
    extern "C" {
    #endif
    typedef struct { int «cx»; struct { int «inner»; } in; } «CPoint»;
    typedef enum { «CA», CB } «CEnum»;
    int «cfun»(«CPoint» *);
    static inline int «cinl»(int «q») { return «q»; }
    struct «ctag» { int z; };
    typedef int (*«cb»)(int «named»);
    #ifdef __cplusplus
    }
    #endif
    //- c.c
    #include "c.h"
    int «cfun»(«CPoint» *p) { struct «ctag» t; «cb» k = «cinl»; «CEnum» e = «CA»; «CPoint» z = { .in.«inner» = 1, .«cx» = 2 }; int arr[] = { [«CA»] = 1 }; return p->«cx» + p->in.«inner»; }
    int «blockdecl»(void) { return 1; }
    int «gv»;
    int u(int «vla», int a[«vla»]) { extern int «gv»; extern int «blockdecl»(void); void *l = &&«lab»; «lab»: return «gv» + «blockdecl»() + _Generic(1, int: «cinl», default: «cfun»)(1); }
    _Static_assert(sizeof(«CPoint») > «CA», "");
    int asmv(int «av») { __asm__("" : "+r"(«av»)); return «av»; }
    enum { «ALIGN» = 8 }; int al __attribute__((aligned(«ALIGN»))); _Alignas(«ALIGN») int al2; struct bits { int b : «ALIGN»; };
    __typeof__(«gv») gv2;
    //- a.cpp
    #include "c.h"
    int x = «cfun»((«CPoint»*)0) + «cinl»(«CA») + «CPoint»().«cx» + sizeof(«ctag»);
    struct «Conv» {}; struct Has { operator «Conv»() const; }; Has::operator «Conv»() const { return {}; }
    «Conv» cv = Has().operator «Conv»();
    template <class T> struct «Tr» { static constexpr bool «val» = false; template <class U> static int «mem»(U); struct «Nest» { int «nf»; }; enum { «EV» = 1 }; };
    template <> struct «Tr»<int> { static constexpr bool «val» = true; };
    template <class T> int use() { typename «Tr»<T>::«Nest» n; return «Tr»<T>::«val» + «Tr»<T>::template «mem»<int>(1) + n.«nf» + «Tr»<T>::«EV»; }
    int y = use<char>() + «Tr»<int>::«val»;
    struct Pol { using «kind» = int; static int «make»(); static const int «cst» = 1; template <class> struct «rebind» {}; };
    template <class P> typename P::«kind» viaParam() { typename P::template «rebind»<int> r; return P::«make»() + P::«cst»; }
    int z = viaParam<Pol>();
    template <class T> struct Fr { template <class U> friend struct «Tr»; friend void «hidden»(Fr) {} template <class U> friend int «ft»(U); };
    template <class U> int «ft»(U) { return 0; }
    void callh() { «hidden»(Fr<int>()); «ft»(1); }
    struct «Ex» {}; void th() try { throw «Ex»(); } catch (const «Ex»& «err») { (void)«err»; }
    struct B1 { void «bf»(); int «bm»; }; struct D1 : private B1 { using B1::«bf»; using B1::«bm»; }; void cd(D1 d) { d.«bf»(); d.«bm» = 1; }
    int B1::*pm = &B1::«bm»;
    enum class «Col» : int; enum class «Col» : int { «Red» }; int sw(«Col» c) { using enum «Col»; switch (c) { case «Red»: return 1; } return 0; }
    namespace «n1»::«n2» { inline namespace «v1» { int «nv»; } } int nvv = «n1»::«n2»::«nv» + «n1»::«n2»::«v1»::«nv»;
    template <class T> concept HasGo = requires(T «tt») { «tt».‹go›(); }; struct Goer { void «go»(); };
    int «dflt»(); void wd(int = «dflt»()) noexcept(!!sizeof(«dflt»())); auto trail(int «pp») -> decltype(«pp») { return «pp»; }
    void loc() { struct «Loc» { «Loc»(); ~«Loc»() {} int «lm»; int «lf»() { return «lm»; } }; «Loc» *l; l->«lf»(); using «LT» = int; «LT» i; i.~«LT»(); }
    template <class... «Ts»> int fold(«Ts»... «ts») { return (0 + ... + «ts») + sizeof...(«ts»); }
    template <class T> struct Out { template <class «V»> void m(«V»); }; template <class T> template <class «W»> void Out<T>::m(«W») {}
    struct MB { virtual void «mix»(); }; template <class B> struct Mixin : B { void «mix»() override {} }; Mixin<MB> mixin;
    int «ov»(int); int «ov»(char*); template <class T> int callov(T t) { return «ov»(t); } int cov = callov(1);
    #define DECLARE(Name) typedef ::«n1»::«n2»::Id<int>::type Name##_t
    namespace «n1»::«n2» { template <class T> struct Id { using type = T; }; } DECLARE(some);
    int «real»();
    #define tbl_open «real»
    #define TABLE(N) N##_open
    int (*fp)() = TABLE(tbl);
    template <class T> struct CT { T «fld»; CT() : «fld»() {} void «meth»(); void o() { «meth»(); this->«meth»(); } }; void ct() { CT<int> c; c.«fld» = 1; c.«meth»(); }
    template <> void CT<long>::«meth»() {}
    template <class T> struct VB { virtual void «vf»(T); }; struct VD : VB<int> { void «vf»(int) override; }; template <class T> struct VT : VB<T> { void «vf»(T) override {} }; VT<int> vt;
    template <class T, class «Def» = «Conv», int = «CA»> struct WithDef; 
    struct Anon { union { int «au»; }; Anon() : «au»(1) {} };
    typedef B1 «B1T»; struct D2 : «B1T» { D2() : «B1T»() {} };
  `);
  await cases.checkMarked();
});

test("renames follow pragmas and dropped assertions, and tell a template's overloads apart by their arguments", async () => {
  const cases = await Cases.of(String.raw`
    //- a.h
    #pragma once
    #define «LEVEL» 1
    struct job { int «state»; };
    extern int «once», «parallel», «ready»;
    //- restore.h
    #pragma pop_macro("«LEVEL»")
    //- a.c -DNDEBUG
    #include <assert.h>
    #include "a.h"
    #pragma push_macro("«LEVEL»")
    #undef «LEVEL»
    #define «LEVEL» 2
    int inner = «LEVEL»;
    #include "restore.h"
    int outer = «LEVEL»;
    int run(struct job *«job») {
      int «sum» = 0;
      assert(«job»->«state» > «sum»); assert(«ready»);
    #pragma omp parallel reduction(+: ‹sum›)
      return «sum»;
    }
    //- b.cpp
    template <class A, class B> struct Pair {};
    template <class T> struct Stack {
      void «push»(Pair<T, T> item);
      void push(T item, int times, int step = 1) { «push»({}); this->«push»((Pair<T, T>())); push(item, 1); }
      T& «top»(); const T& «top»() const;
      T peek() { return «top»(); }
    };
  `);
  await cases.checkMarked();
});

test("renames reach return types, member templates and calls through a using-declaration", async () => {
  const cases = await Cases.of(String.raw`
    //- a.cpp -std=c++17
    namespace lib { template <class T> int «emit»(T); struct «Text» {}; }
    template <class «Out»> auto copy(«Out» to) -> «Out» { return to; }
    template <class «It»> struct Range { auto first() const -> «It»; };
    template <class T> int send(T item) { using lib::«emit»; return «emit»(item); }
    template <class T> struct Box {
      template <class U> using «Other» = Box<U>;
      template <class U> struct «Inner» {};
      template <class U> U «as»() { return U(); }
    };
    Box<int>::«Other»<long> other; Box<int>::«Inner»<long> inner; int n = Box<int>().«as»<int>() + send(1);
    template <class T> T keep(T item) { lib::«Text» text = lib::«Text»(); return item; }
    namespace { enum { «FIRST», SECOND = «FIRST» + 1 }; }
  `);
  await cases.checkMarked();
});

test("a member that one macro declares in several structs is renamed in all of them", async () => {
  const cases = await Cases.of(String.raw`
    //- a.c
    #define HANDLE_FIELDS void *«data»; int flags;
    struct timer { HANDLE_FIELDS };
    struct pipe { HANDLE_FIELDS };
    struct request { void *data; };
    void share(struct timer *t, struct pipe *p, struct request *r) { t->«data» = p->«data» = r->data; }
  `);
  await cases.checkMarked();
});

test("classes of one name in different programs follow the method that both override", async () => {
  const cases = await Cases.of(String.raw`
    //- base.h
    struct Base { virtual void «run»(); };
    //- a.cpp
    #include "base.h"
    struct Job : Base { void «run»() override {} };
    int main() { Job().«run»(); }
    //- b.cpp
    #include "base.h"
    struct Job : Base { int extra; void «run»() override {} };
    int main() { Job().«run»(); }
  `);
  await cases.checkMarked();
});

test("renames reach a name behind `template`, and a friend whose return type is an expression", async () => {
  const cases = await Cases.of(String.raw`
    //- a.cpp -std=c++17
    #define INLINE inline
    template <class C> class Arg {
      int value = 0;
      template <class V, class Ctx> friend INLINE auto «visit»(V&& vis, const Arg<Ctx>& arg) -> decltype(vis(0));
    };
    template <class V, class Context>
    INLINE auto «visit»(V&& vis, const Arg<Context>& arg) -> decltype(vis(0)) { return vis(arg.value); }
    template <class T> struct Format { int run(); };
    namespace lib {
    struct Plain { template <class T> using formatter = Format<T>; };
    template <class C> int write() { return typename C::template ‹formatter›<int>().run(); }
    }
    struct Printf { template <class T> using «formatter» = Format<T>; };
    int n = «visit»([](int x) { return x; }, Arg<Printf>());
  `);
  await cases.checkMarked();
});
