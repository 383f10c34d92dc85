package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.CASCADE;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.DESCRIPTION;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.method.Params.SCHEMA;
import static dev.granary.rpc.internal.protocol.Param.required;

import java.util.List;

/** {@code schemas.*}. */
final class SchemaMethods {
  private SchemaMethods() {}

  static List<Method> all() {
    return List.of(
        named("schemas.list", "Lists the schemas that the caller may use.")
            .takes(DATABASE)
            .gives("Schema[]")
            .reads((functions, call) -> functions.listSchemas()),
        named("schemas.add", "Makes a schema.")
            .takes(DATABASE, NAME, DESCRIPTION)
            .gives("Schema")
            .writes(
                (functions, call) ->
                    functions.addSchema(call.text("name"), call.textOrNull("description"))),
        named("schemas.patch", "Renames or describes a schema.")
            .takes(DATABASE, SCHEMA, required("patch", "Patch", ""))
            .gives("Schema")
            .writes(
                (functions, call) ->
                    functions.patchSchema(call.json("schema"), call.json("patch"))),
        named("schemas.delete", "Drops a schema. Its snapshots stay.")
            .takes(DATABASE, SCHEMA, CASCADE)
            .writes(
                (functions, call) ->
                    functions.deleteSchema(call.json("schema"), call.flag("cascade"))));
  }
}
