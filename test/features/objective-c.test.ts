import { expect, test } from "vitest";
import { qualifiedName } from "../../server/src/base/entity.js";
import type { Location } from "../../server/src/base/position.js";
import { inEveryState } from "../support/checks.js";

const PROJECT = `
  //- shape.h
  @protocol Drawable
  - (void)draw;
  @end
  @interface Base
  @end
  @interface Shape : Base <Drawable>
  @property int width;
  @property (getter=isShown) int shown;
  - (int)moveX:(int)x y:(int)y;
  @end
  @interface Shape (Saving)
  - (void)save;
  @end
  //- shape.m -fobjc-runtime=macosx
  #import "shape.h"
  @implementation Shape
  - (int)moveX:(int)x y:(int)y { int sum = x + y; return sum + _width; }
  - (void)draw {}
  @end
  @implementation Shape (Saving)
  - (void)save { self.width = 1; }
  @end
  //- main.m -fobjc-runtime=macosx
  #import "shape.h"
  @class Later;
  int y;
  void use(Shape *shape, id<Drawable> any) {
    [shape moveX:y ? y : 0 y:2];
    [any draw];
    [shape save];
    [shape setWidth:shape.width];
    [shape isShown];
    SEL action = @selector(moveX:y:);
  }
`;

test("selectors, categories, protocols and properties navigate", () =>
  inEveryState(PROJECT, async (workspace, fixture, state) => {
    const shown = ({ value }: { value: Location[] }) =>
      value
        .map((place) => fixture.show(place).replace(/:\d+-\d+$/, ""))
        .sort()
        .join(" ");
    const definitions = {
      "0 ^y:2": "shape.m:3",
      "(int)x ^y:(int)y;": "shape.m:3",
      "(moveX:^y:)": "shape.m:3",
      "save]": "shape.m:7",
      "Saving)\n- (void)save;": "shape.m:6",
      "Shape *shape": "shape.m:2",
      "Drawable> any": "shape.h:1",
      "draw]": "shape.h:2",
      "shape.^width": "shape.h:7",
      "setWidth:": "shape.h:7",
      "isShown]": "shape.h:8",
      _width: "shape.h:7",
      "sum + _": "shape.m:3",
    };
    for (const [text, place] of Object.entries(definitions))
      expect.soft(shown(await workspace.definition(fixture.find(text))), `${state}: ${text}`).toBe(place);
    const references = {
      "0 ^y:2": "main.m:10 main.m:5",
      "int ^y;": "main.m:5 main.m:5",
      "width;": "main.m:8 main.m:8 shape.m:7",
      "draw {}": "main.m:6",
      "Drawable\n": "main.m:4 shape.h:6",
    };
    for (const [text, places] of Object.entries(references)) {
      const found = await workspace.references(fixture.find(text), { includeDeclaration: false });
      expect.soft(shown(found), `${state}: ${text}`).toBe(places);
    }
    expect.soft(shown(await workspace.declaration(fixture.find("Shape *shape"))), state).toBe("shape.h:6");
    expect.soft(shown(await workspace.implementations(fixture.find("draw]"))), state).toBe("shape.m:4");
    expect.soft(shown(await workspace.implementations(fixture.find("Drawable\n"))), state).toBe("shape.m:2");
    const above = await workspace.supertypes(fixture.find("Shape *shape"));
    expect.soft(above.value.map(qualifiedName), state).toEqual(["Base", "Drawable"]);
    const callers = await workspace.callers({ name: "Shape::save" });
    expect
      .soft(
        callers.value.map(({ symbol }) => symbol.name),
        state,
      )
      .toEqual(["use"]);
  }));
