import * as z from "zod/mini";
import { SETTINGS, USER_ONLY, type SettingName } from "./schema.js";

/** The JSON schema of the project file. `clindex.schema.json` holds a copy for editors. */
export function projectFileSchema(): object {
  const properties = Object.entries(SETTINGS)
    .filter(([name]) => !USER_ONLY.includes(name as SettingName))
    .map(([name, { type, description }]): [string, object] => {
      const schema = z.toJSONSchema(type, { target: "draft-7" });
      delete schema.$schema;
      return [name, { description, ...schema }];
    });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "clindex project settings (.clindex.json)",
    type: "object",
    allowComments: true,
    allowTrailingCommas: true,
    properties: { $schema: { type: "string" }, ...Object.fromEntries(properties) },
    additionalProperties: false,
  };
}
