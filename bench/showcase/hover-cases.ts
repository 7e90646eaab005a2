import type { Section } from "./case.js";

export const HOVER: Section = {
  title: "Hover",
  cases: [
    {
      title: "Doxygen",
      note: "clangd renders these commands too once its configuration sets `Documentation.CommentFormat` to `Doxygen`.",
      markup: `
        //- main.c
        /** @brief The area of a square.
         *  @param side its length
         *  @return square metres */
        int $0area(int side);`,
      questions: [
        {
          ask: "hover",
          shows: ["The area of a square.", "its length", "square metres"],
          renders: ["@brief", "@param", "@return"],
        },
      ],
    },
    {
      title: "A field in kernel-doc",
      markup: `
        //- main.c
        /**
         * struct device - a thing on the bus
         * @id: its number
         * @flags: its state
         */
        struct device { int id; short $0flags; };`,
      questions: [{ ask: "hover", shows: ["its state", "2 bytes", "4 bytes"], hides: ["its number"] }],
    },
    {
      title: "`@copydoc`",
      markup: `
        //- main.c
        /// Reads all of it.
        int load(void);
        /// @copydoc load
        int $0fetch(void);`,
      questions: [{ ask: "hover", shows: ["Reads all of it."] }],
    },
    {
      title: "A macro's comment and expansion",
      markup: `
        //- main.c
        #define TIMES(x) ((x) * 4) /* Scales up. */
        int y = $0TIMES(2);`,
      questions: [{ ask: "hover", shows: ["Scales up.", "((2) * 4)"] }],
    },
    {
      title: "A comment at the definition in another file",
      markup: `
        //- area.c
        /* Squares its argument. */
        int area(int side) { return side * side; }
        //- main.c
        int area(int side);
        int main(void) { return $0area(2); }`,
      questions: [{ ask: "hover", shows: ["Squares its argument."] }],
    },
    {
      title: "An undocumented override",
      markup: `
        //- main.cpp
        struct Shape {
          /// How much it covers.
          virtual int area();
        };
        struct Circle : Shape { int area() override; };
        int x = Circle().$0area();`,
      questions: [{ ask: "hover", shows: ["How much it covers."] }],
    },
    {
      title: "A comment at the end of a line",
      markup: `
        //- main.c
        int $0start(void); // Spins the motor up.
        int $1stop(void);`,
      questions: [
        { ask: "hover", shows: ["Spins the motor up."] },
        { ask: "hover", cursor: 1, shows: ["stop"], hides: ["Spins the motor up."] },
      ],
    },
    {
      title: "A licence is no documentation",
      markup: `
        //- main.c
        // Copyright 2020 The Authors. SPDX-License-Identifier: MIT
        int $0start(void);`,
      questions: [{ ask: "hover", shows: ["start"], hides: ["Copyright"] }],
    },
    {
      title: "Code in a comment, deduced type and value",
      markup: `
        //- main.cpp
        /// Holds a*b*c cells of a vector<T>.
        constexpr auto $0cells = 1L << 10;`,
      questions: [{ ask: "hover", shows: ["a*b*c", "vector<T>", "long", "1024"] }],
    },
  ],
};
